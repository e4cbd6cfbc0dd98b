import fc from 'fast-check';
import { expect, it } from 'vitest';
import { COMMANDS } from '../../../src/slack/commands/table.js';
import { awkwardText, damagedManifests } from '../../support/arbitraries.js';
import { runsOf } from '../../support/long-runs.js';
import {
  alert,
  buttonsOf,
  calculation,
  HOUR,
  MINUTE,
  prediction,
  SECOND,
  START,
  startRig,
  textOf,
} from '../../support/rig.js';

// The stand-in lists each payload that breaks one of Slack's limits, and each rig checks that list at its end.

const QUESTIONS = [
  'node *',
  'nodes',
  'alerts',
  'predictions',
  'status',
  'digest',
  'report',
  'accuracy',
  'log',
  'shelved',
  'subscriptions',
  'flood 1',
];

async function expectAnswered(rig, text, user) {
  const answer = textOf(await rig.ask(text, { user }));
  expect(answer, text.slice(0, 80)).not.toMatch(/^$|Something went wrong/);
  expect(rig.slack.violations, text.slice(0, 80)).toEqual([]);
}

it('damaged manifests never stop a sync, and every message that results is within limits', async () => {
  const rig = await startRig({ env: { AOS_STALE_AFTER: '5m' } });
  for (const [index, raw] of fc.sample(damagedManifests(START), { seed: 31, numRuns: runsOf(40) }).entries()) {
    await rig.evaluate({ ...raw, timestamp_evaluation_end: START + (index + 1) * MINUTE });
    const id = index + 1;
    for (const question of [...QUESTIONS.filter((_, at) => (at + index) % 4 === 0), `node id:${id}`, `episode ${id}`]) {
      await expectAnswered(rig, question, `U0P${index}`);
    }
  }
  await rig.home();
  expect(await rig.query('select failures, catch_up_error from sync_state')).toEqual([
    { failures: 0, catch_up_error: null },
  ]);
  expect(await rig.count('evaluations')).toBe(runsOf(40));
  expect(rig.logs.filter((line) => line.includes('"error"'))).toEqual([]);
});

it.each(['&', '😀', 'W'].slice(0, runsOf(3)))(
  'a plant in which every text is as long as it can be, all "%s", stays within limits',
  async (unit) => {
    const rig = await startRig({ env: { AOS_STALE_AFTER: '5m' } });
    const long = (index, length = 600) => `${index} ${unit.repeat(length)}`;
    const extreme = -1.23456789e-100;
    const contents = Array.from({ length: 130 }, (_, index) => {
      const [node, units] = [long(index), long(0)];
      const numbers = {
        rule_left_value: extreme,
        rule_right_value: extreme,
        result_percentage: extreme,
        rule_percentage: extreme,
      };
      return {
        asset: long(index),
        analytics_configuration_id: long(index),
        user_id: long(0),
        calculations: [calculation(node, extreme, { units, result_10: extreme, result_90: extreme })],
        alerts: [
          alert(node, { units, rule_set: long(0), rule_message: long(0, index === 0 ? 25_000 : 600), ...numbers }),
        ],
        predictions: [
          prediction(node, START + 4 * HOUR, {
            units,
            spread: 200 * 24 * HOUR,
            threshold_type: long(0),
            threshold_value: extreme,
            lead_time_message: long(0, 4000),
          }),
        ],
      };
    });
    await rig.evaluate(...contents);
    await rig.pass(40 * SECOND);
    for (let count = 0; count < 12; count++) {
      await expectAnswered(rig, `note 1 ${unit.repeat(450)}`);
      await expectAnswered(
        rig,
        `subscribe ${count} notify ${Array.from({ length: 20 }, (_, index) => `<@U0PERSON${index}>`).join(' ')}`,
      );
      await expectAnswered(rig, `shelve ${count + 50} 30d ${unit.repeat(450)}`);
    }
    await rig.pass(35 * MINUTE);
    for (const question of [...QUESTIONS, 'node id:1', 'episode 1', 'episode 2']) {
      await expectAnswered(rig, question, 'U0READER');
    }
    expect(buttonsOf(await rig.home()).length).toBeGreaterThan(20);
    expect(await rig.count("outbox where work = 'post' or plainness > 0")).toBe(0);
  },
);

it('any command gets an answer within limits', async () => {
  const rig = await startRig();
  await rig.evaluate({ calculations: [calculation('Pump B Flow')], alerts: [alert('Pump B Flow')] });
  const word = fc.oneof(
    awkwardText,
    fc.constantFrom(
      'Pump B',
      '4h',
      '-1d',
      '1e9y',
      '06:00',
      'at',
      'alerts',
      'notify',
      'escalate',
      'after',
      '<@U1>',
      '<#C1|>',
      '1',
      'episode:1',
      'id:99999999999',
    ),
  );
  const commands = fc
    .tuple(fc.constantFrom(...COMMANDS.map(({ name }) => name), ''), fc.array(word, { maxLength: 4 }))
    .map(([name, words]) => [name, ...words].join(' '));
  for (const [index, text] of fc.sample(commands, { seed: 99, numRuns: runsOf(500) }).entries()) {
    await expectAnswered(rig, text, `U0P${index}`);
  }
  await rig.pass(MINUTE);
  expect(rig.logs.filter((line) => line.includes('"error"'))).toEqual([]);
});
