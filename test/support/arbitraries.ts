import fc from 'fast-check';
import { alert, calculation, manifest, prediction } from './records.js';

/** Text at its worst for Slack: long, all escapes, all four-byte characters, or markup. */
export const awkwardText = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 30 }),
  fc
    .tuple(fc.constantFrom('&', '<>', '😀', '"\\', 'word ', '\n', '水'), fc.constantFrom(1, 70, 499, 3000, 25_000))
    .map(([unit, count]) => unit.repeat(count)),
  fc.constantFrom('<!channel>', '@here', '*', 'id:1', '=1+1', ' ', 'Pump B'),
);

const awkwardValue = fc.oneof(awkwardText, fc.double(), fc.jsonValue({ maxDepth: 2 }), fc.constant(undefined));

function damaged(record) {
  const change = fc.tuple(fc.constantFrom(...Object.keys(record)), awkwardValue);
  const text = fc.tuple(
    fc.constantFrom(...Object.keys(record).filter((key) => typeof record[key] === 'string')),
    awkwardText,
  );
  return fc
    .array(fc.oneof(change, text), { maxLength: 6 })
    .map((changes) => ({ ...record, ...Object.fromEntries(changes) }));
}

/** Manifests with a sound time and source, whose records have had fields spoilt. They have been through JSON. */
export function damagedManifests(at) {
  const some = (record) => fc.array(damaged(record), { maxLength: 5 });
  return fc
    .record({
      asset: awkwardText,
      calculations: some(calculation('Pump B')),
      alerts: some(alert('Pump B')),
      predictions: some(prediction('Pump B', at + 3_600_000)),
    })
    .map((content) => JSON.parse(JSON.stringify(manifest(at, content))));
}

/** Any text at all, or text made of the characters in durations and patterns. */
export const anyText = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 200 }),
  fc.stringMatching(/^[\d. smhdwy*-]{0,60}$/),
);

/** Options for a property that is quick to check. */
export const seeded = { seed: 4242, numRuns: 500 };
