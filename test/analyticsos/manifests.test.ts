import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseJson } from '../../src/analyticsos/json.js';
import { readManifests } from '../../src/analyticsos/manifests.js';
import { UserError } from '../../src/runtime/errors.js';
import { damagedManifests } from '../support/arbitraries.js';
import { alert, calculation, manifest, point, prediction } from '../support/records.js';

const AT = Date.UTC(2026, 0, 1);
const one = manifest(AT, { calculations: [calculation('N')] });
const read = (body) => readManifests(body, '');
const first = (content) => read(manifest(AT, content)).evaluations[0];

describe('the envelope', () => {
  it.each([[[one]], [one], [{ results: [one], count: 1 }], [{ data: { manifests: [one] }, errors: [] }]])(
    'of example %# holds one manifest',
    (body) => {
      expect(read(body).evaluations).toHaveLength(1);
    },
  );

  it.each([[[]], [{ results: [] }]])('%j holds no evaluations', (body) => {
    expect(read(body).evaluations).toEqual([]);
  });

  it.each([
    [{}],
    [null],
    ['ok'],
    [[1, 2]],
    [[{ id: 1 }]],
    [{ errors: [] }],
    [{ status: 500, data: [] }],
    [{ items: [{ a: 1 }] }],
  ])('%j is an error', (body) => {
    expect(() => read(body)).toThrow(UserError);
  });
});

it("reads Python's bare NaN and Infinity as missing values, and leaves them alone in text", () => {
  expect(parseJson('[NaN, -Infinity, "a \\" NaN", {"Infinity": Infinity}]')).toEqual([
    null,
    null,
    'a " NaN',
    { Infinity: null },
  ]);
});

describe('a manifest', () => {
  it.each([AT, String(AT), '2026-01-01T00:00:00', '2026-01-01 00:00:00Z', '2025-12-31T18:00:00-06:00'])(
    'has its end time read from %s',
    (time) => {
      expect(read(manifest(time)).evaluations[0].at).toBe(AT);
    },
  );

  it.each([AT / 1000, 'yesterday', '2026-13-45', null, true])('that ends at %s is set aside', (time) => {
    expect(read(manifest(time)).rejections).toMatchObject([
      { kind: 'manifest', reason: expect.stringContaining('timestamp_evaluation_end') },
    ]);
  });

  it.each([
    [{ asset_id: 7 }, '7'],
    [{ asset: 'Fan' }, 'Fan'],
    [{ asset: { name: 'Fan', id: 3 } }, 'Fan'],
    [{}, 'model'],
  ])('names its asset by %j', (fields, asset) => {
    expect(read({ ...one, external_asset_id: undefined, ...fields }).evaluations[0].asset).toBe(asset);
  });

  it('has its predictions found by their shape, and its other fields listed', () => {
    const { evaluations, unknownFields } = read({
      ...one,
      mofn_alerts: null,
      outlook: [prediction('N', AT)],
      tags: ['a'],
    });
    expect([evaluations[0].predictions.length, [...unknownFields]]).toEqual([1, ['tags']]);
  });

  it('gives a range from the points that have times, never from the gross estimation', () => {
    const rangeOf = (...points) =>
      first({ predictions: [prediction('N', null, { predictive_threshold_cdf_result: points })] }).predictions[0].range;
    expect(rangeOf(point('10', AT), point('50', null), point(90, AT + 10), point('gross_estimation', AT + 99))).toEqual(
      { soonest: AT, likely: AT + 5, latest: AT + 10 },
    );
    expect(rangeOf(point('10', null), point('gross_estimation', AT))).toBe(null);
  });

  it('keeps an alert whose fields are too long or unreadable, and says what was cut', () => {
    const long = (ending) =>
      alert(`${'x'.repeat(600)}${ending}`, { rule_message: 'y'.repeat(30_000), rule_percentage: 'high' });
    const { alerts, rejections } = first({ alerts: [long(1), long(2)] });
    expect(alerts.map(({ node, message }) => [node.length, message.length])).toEqual([
      [500, 20_000],
      [500, 20_000],
    ]);
    expect(alerts[0].node).not.toBe(alerts[1].node);
    expect(rejections[0].reason).toMatch(
      /node is too long.*rule_message is too long.*rule_percentage could not be read/,
    );
  });

  it('counts rather than keeps rejections past the limit', () => {
    expect(first({ calculations: Array(50_000).fill(1) }).rejections).toHaveLength(2001);
  });
});

describe('generated input', () => {
  const seeded = { seed: 777, numRuns: 400 };

  it('any text or JSON gives results or a clear refusal', () => {
    fc.assert(
      fc.property(
        fc.oneof(
          fc.string({ unit: 'binary' }),
          fc.json(),
          fc.nat(200).map((end) => JSON.stringify([one]).slice(0, end)),
        ),
        (text) => {
          try {
            return Array.isArray(read(parseJson(text)).evaluations);
          } catch (error) {
            return error instanceof UserError && error.message.startsWith('it');
          }
        },
      ),
      seeded,
    );
  });

  it('every record of a damaged manifest is either kept or set aside', () => {
    fc.assert(
      fc.property(damagedManifests(AT), (raw) => {
        const [evaluation] = read([raw]).evaluations;
        const setAside = evaluation.rejections.filter(({ kind }) => kind !== 'field').length;
        const kept = evaluation.calculations.length + evaluation.alerts.length + evaluation.predictions.length;
        expect(kept + setAside).toBe(raw.cdf_results.length + raw.mofn_alerts.length + raw.predictions.length);
      }),
      seeded,
    );
  });
});
