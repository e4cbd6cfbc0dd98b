import { spawnSync } from 'node:child_process';
import { startPostgresCluster } from './postgres-cluster.js';

// Runs its arguments as a command, with TEST_DATABASE_URL set to a throwaway cluster.
const [program = '', ...args] = process.argv.slice(2);
const cluster = await startPostgresCluster({ durable: false });
// Ctrl+C ends the command; this process stays to remove the cluster.
process.on('SIGINT', () => {});
try {
  process.exitCode =
    spawnSync(program, args, { stdio: 'inherit', env: { ...process.env, TEST_DATABASE_URL: cluster.url } }).status ?? 1;
} finally {
  cluster.remove();
}
