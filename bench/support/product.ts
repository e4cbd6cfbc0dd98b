import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { packagePath } from '../../src/runtime/package-path.js';

interface Ending {
  code: number | null;
  stdout: string;
  stderr: string;
}

export interface Product {
  child: ChildProcess;
  /** Standard output and standard error so far. */
  output(): string;
  /** Resolves when the output matches, and rejects if the process ends first. */
  says(pattern: RegExp): Promise<RegExpMatchArray>;
  ended: Promise<Ending>;
  kill(signal: NodeJS.Signals): Promise<Ending>;
}

/** Nothing listens here. It stands in for any URL that a caller leaves out, so that no default can reach a live service. */
const NOWHERE = 'http://127.0.0.1:9';

/** Runs the built `aos-bot` with only the settings given. `cwd` should hold no `.env`, unless that is the point. */
export function startProduct(
  args: string[],
  env: Record<string, string | undefined>,
  cwd: string,
  program: string[] = [process.execPath, packagePath('dist', 'src', 'cli', 'main.js')],
): Product {
  const [executable = '', ...before] = program;
  const child = spawn(executable, [...before, ...args], {
    cwd,
    env: { PATH: process.env.PATH, SLACK_API_URL: NOWHERE, AOS_API_URL: NOWHERE, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const streams = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text: string) => {
      streams[name] += text;
      child.emit('output');
    });
  }
  const output = (): string => streams.stdout + streams.stderr;
  const ended = once(child, 'close').then(([code]) => ({ code: code as number | null, ...streams }));
  return {
    child,
    output,
    ended,
    says: (pattern) =>
      new Promise((resolve, reject) => {
        const check = (): void => {
          const match = output().match(pattern);
          if (!match) return;
          child.off('output', check);
          resolve(match);
        };
        child.on('output', check);
        check();
        void ended.then(() => reject(new Error(`It ended without saying ${pattern}:\n${output()}`)));
      }),
    kill(signal) {
      child.kill(signal);
      return ended;
    },
  };
}
