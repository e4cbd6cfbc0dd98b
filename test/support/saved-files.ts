import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './databases.js';
import { alert, calculation, MINUTE, manifest, START } from './rig.js';

export const SAVED_MANIFESTS = [0, 1, 2].map((index) =>
  manifest(START - (2 - index) * MINUTE, {
    calculations: [calculation('Pump B Wärme', 80 + index, { units: '°C' })],
    alerts: [alert('Pump B Wärme')],
  }),
);
export const SAVED_JSON = JSON.stringify(SAVED_MANIFESTS, null, 2);

/** Writes a file, and returns its path. */
export function saved(content, folder = scratchFolder(), name = 'saved.json') {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}
