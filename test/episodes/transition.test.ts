import fc from 'fast-check';
import { expect, it } from 'vitest';
import { transition } from '../../src/episodes/transition.js';

const MINUTE = 60_000;
const CLEAR_AFTER = 2;
const FACTS = { newestAt: 0, quietMs: 0, longGapMs: 60 * MINUTE, isRetired: false };

const step = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({ source: fc.constantFrom(1, 2), rule: fc.constantFrom('a', 'b'), isAlarm: fc.boolean() }),
  },
  { weight: 1, arbitrary: fc.record({ type: fc.constantFrom('acknowledge', 'close'), pick: fc.nat() }) },
);

function deepFreeze(value) {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

it('the transition function changes nothing that it is given, and keeps an episode active exactly while a source holds it', () =>
  fc.assert(
    fc.property(fc.array(step, { minLength: 10, maxLength: 60 }), (steps) => {
      let episodes = [];
      const apply = (event, now) => {
        for (const { episode } of transition(deepFreeze(episodes), event, now)) {
          episodes = [...episodes.filter(({ id }) => id !== episode.id), episode].sort((a, b) => b.id - a.id);
        }
      };
      /** By rule and source: the clean evaluations since its last alarm. */
      const cleanSince = new Map();
      for (const [index, { source, rule, isAlarm, type, pick }] of steps.entries()) {
        const at = (index + 1) * MINUTE;
        const chosen = episodes.filter(({ cleared_at }) => cleared_at === null).at(pick % 2);
        if (type && chosen) {
          apply({ type, episodeId: chosen.id, user: 'U', reason: 'done' }, at);
          if (type === 'close') for (const id of [1, 2]) cleanSince.delete(`${chosen.rule_key}${id}`);
        } else if (!type) {
          const detail = { kind: 'alert', node: 'N', percentage: 50 };
          const marks = [{ at, verdict: isAlarm ? 'alarm' : 'clean', isNew: true, detail }];
          const reports = [{ rule_key: rule, source_id: source, marks, servedAt: isAlarm ? at : undefined }];
          const sources = new Map([1, 2].map((id) => [id, FACTS]));
          apply({ type: 'evidence', node_id: 1, origin: 'live', clearAfter: CLEAR_AFTER, sources, reports }, at);
          cleanSince.set(rule + source, isAlarm ? 0 : (cleanSince.get(rule + source) ?? Infinity) + 1);
          for (const { id } of episodes.filter(({ visibility }) => visibility === 'due')) {
            apply({ type: 'announce', episodeId: id, shelfId: null }, at);
          }
        }
        const held = [...cleanSince].filter(([, count]) => count < CLEAR_AFTER).map(([key]) => key[0]);
        const active = episodes.filter(({ cleared_at }) => cleared_at === null);
        expect(active.map(({ rule_key }) => rule_key).sort()).toEqual([...new Set(held)].sort());
        expect(episodes.reduce((sum, { sightings }) => sum + sightings, 0)).toBe(
          steps.slice(0, index + 1).filter((one) => one.isAlarm).length,
        );
        if (active.length === 0) expect(episodes.map(({ ended_as }) => ended_as)).not.toContain('outlasted');
      }
    }),
    { seed: 9, numRuns: 300 },
  ));
