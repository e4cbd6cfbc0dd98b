import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function packageRoot(): string {
  const twoUp = dirname(dirname(dirname(fileURLToPath(import.meta.url))));
  // The built copy of this file sits one folder deeper, under dist/.
  return existsSync(join(twoUp, 'package.json')) ? twoUp : dirname(twoUp);
}

/** A file that ships with the package, wherever it is installed. */
export function packagePath(...segments: string[]): string {
  return join(packageRoot(), ...segments);
}
