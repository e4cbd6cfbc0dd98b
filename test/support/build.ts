import { execSync } from 'node:child_process';

/** The drawing thread, the demo page and the tests that start a process all run from dist/. */
export default function build() {
  execSync('npm run --silent build', { stdio: 'inherit' });
}
