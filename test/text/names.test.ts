import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { NameIndex } from '../../src/text/name-index.js';
import { matchNames } from '../../src/text/names.js';
import { told } from '../support/answers.js';
import { anyText, seeded } from '../support/arbitraries.js';
import { calculation, startRig } from '../support/rig.js';

describe('names', () => {
  const nodes = [
    'Pump B Flow',
    'Pump B Motor Temperature',
    'Pump A Bearing',
    'Pump B2',
    'Pump A Phase B',
    'PLANT_533_MOTOR_B',
    '水泵 流量',
  ].map((name) => ({ name, asset: 'site' }));

  it.each([
    ['Pump B', ['Pump B Flow', 'Pump B Motor Temperature']],
    ['pump b temp', ['Pump B Motor Temperature']],
    ['Pump B bearing', []],
    ['motor b', ['PLANT_533_MOTOR_B']],
    ['pump b2', ['Pump B2']],
    ['水泵', ['水泵 流量']],
    ['.*', []],
  ])('that match "%s" are %j', (pattern, expected) => {
    expect(matchNames(pattern, nodes).nodes.map(({ name }) => name)).toEqual(expected);
  });

  it('a node is found by its own name, and every suggestion finds something', () => {
    fc.assert(
      fc.property(fc.stringMatching(/^[A-Za-z0-9][A-Za-z0-9 _&.-]{0,30}$/), anyText, (name, typed) => {
        const all = [...nodes, { name, asset: 'site' }];
        expect(matchNames(name.toUpperCase(), all).nodes).toContain(all.at(-1));
        for (const suggestion of new NameIndex(all).suggest(typed))
          expect(matchNames(suggestion, all).nodes).not.toEqual([]);
      }),
      seeded,
    );
  });
});

describe('a name in a script without spaces', () => {
  it('is found by a part of it, though not by half a number', async () => {
    const rig = await startRig();
    const names = [
      '风机轴承温度',
      '1号泵出口压力',
      '11号泵出口压力',
      'ポンプ吐出圧力',
      '펌프베어링온도',
      'อุณหภูมิแบริ่ง',
      'A相电流',
    ];
    await rig.evaluate({ calculations: names.map((name) => calculation(name)) });
    for (const [typed, name] of [
      ['轴承温度', 0],
      ['风机 温度', 0],
      ['1号泵', 1],
      ['吐出', 3],
      ['베어링', 4],
      ['แบริ่ง', 5],
      ['电流', 6],
    ]) {
      expect(await told(rig, `nodes ${typed}`)).toMatch(new RegExp(`^1 node\n${names[name]} `));
    }
  });
});

it('the index of names finds what looking at every node would', () => {
  const text = fc.array(fc.constantFrom('Pump', 'pum', 'B', '1', '11', '1-1', 'Flow', '轴承', '风机轴承', '%', '_'), {
    minLength: 1,
    maxLength: 4,
  });
  const spelled = fc.tuple(text, fc.constantFrom(' ', '', '_')).map(([words, joint]) => words.join(joint));
  fc.assert(
    fc.property(fc.array(fc.record({ name: spelled, asset: spelled })), spelled, (nodes, typed) => {
      expect(new NameIndex(nodes).match(typed)).toEqual(matchNames(typed, nodes));
    }),
    { seed: 62, numRuns: 2000 },
  );
});
