import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { compileRelease, RELEASES } from '../../bench/support/release.js';
import { told } from '../support/answers.js';
import { freshPostgresUrl, freshSqlitePath, POSTGRES_URL } from '../support/databases.js';
import { terminal } from '../support/processes.js';
import { ANA, BEN, forecast, HAND_OFF_RELEASE, machine, startRelease, units } from '../support/released-bot.js';
import { DAY, MINUTE, START, textOf } from '../support/rig.js';

const FIXED = { outcome: 'fault_fixed', failure_mode: 'blockage', action: 'clean', notes: 'Inlet filter' };
const FINDINGS = 'select * from episode_findings order by episode';

/** Pump has two owners and Fan two work orders. Mill has an ended episode of each sort, beside an active one. */
async function startRecorded(env) {
  const plant = await startRelease(HAND_OFF_RELEASE, env);
  const { rig } = plant;
  await plant.report(
    machine('Pump', 'Flow', 'Heat'),
    machine('Fan', 'Flow', 'Heat'),
    machine('Mill', 'Flow', 'Heat', 'Noise', 'Speed', 'Torque', 'Wear'),
  );
  await plant.acknowledge(plant.card('Pump', 'Flow'), ANA);
  await plant.acknowledge(plant.card('Pump', 'Heat'), BEN);
  await rig.ask(`workorder ${await plant.episode('Fan', 'Flow')} WO-1 https://cmms.example/1`);
  await rig.ask(`workorder ${await plant.episode('Fan', 'Heat')} WO-2`);
  await rig.ask(`ack ${await plant.episode('Mill', 'Speed')}`, ANA);
  await rig.ask(`ack ${await plant.episode('Mill', 'Wear')}`, BEN);
  await plant.report(machine('Mill', 'Wear'));
  await rig.fill(plant.card('Mill', 'Flow'), 'Record a finding', FIXED);
  await rig.fill(plant.card('Mill', 'Heat'), 'Record a finding', { outcome: 'no_fault' });
  await rig.fill(plant.card('Mill', 'Noise'), 'Record a finding', { outcome: 'fault_not_fixed' });
  return plant;
}

/** What `aos-bot` prints from the plant's database, as a release or as this checkout. */
async function printed({ rig }, release, ...args) {
  const { run } = await terminal({ DATABASE_URL: rig.env.DATABASE_URL });
  const program = release && [process.execPath, join(compileRelease(release), 'dist', 'src', 'cli', 'main.js')];
  const { code, stdout, stderr } = await run(args, {}, program);
  expect(code, stderr).toBe(0);
  return stdout;
}

describe('after an upgrade', () => {
  it('every row of episode_findings is as it was', async () => {
    const plant = await startRecorded();
    const before = await plant.rig.query(FINDINGS);
    expect(before.filter(({ owner, outcome, work_order }) => owner ?? outcome ?? work_order)).toHaveLength(9);
    await plant.upgrade();
    expect(await plant.rig.query(FINDINGS)).toEqual(before.map((row) => ({ ...row, case_id: expect.any(Number) })));
    expect(plant.postedSince()).toEqual([]);
  });

  it("one machine's two owners, or two work orders, stay apart on their cards", async () => {
    const plant = await startRecorded();
    await plant.upgrade();
    expect(await told(plant.rig, 'mine', ANA)).toMatch(/Flow on Pump/);
    expect(await told(plant.rig, 'mine', ANA)).not.toMatch(/Heat on Pump/);
    expect(await told(plant.rig, 'mine', BEN)).toMatch(/Heat on Pump/);
    expect(['Flow', 'Heat'].map((node) => textOf(plant.card('Fan', node)).match(/WO-\d/g))).toEqual([
      ['WO-1'],
      ['WO-2'],
    ]);
    expect(await told(plant.rig, 'note Pump seal ordered')).toContain('Pump has 2 open cases');
  });

  it("an active episode that had no owner or work order takes its machine's, and still wants acknowledging", async () => {
    const plant = await startRelease(HAND_OFF_RELEASE);
    await plant.report(machine('Pump', 'Flow', 'Heat'));
    await plant.acknowledge(plant.card('Pump', 'Heat'));
    await plant.rig.ask(`workorder ${await plant.episode('Pump', 'Heat')} WO-1`);
    await plant.upgrade();
    expect(await plant.rig.query('select episodes, owner, work_order from case_findings')).toEqual([
      { episodes: 2, owner: ANA.user, work_order: 'WO-1' },
    ]);
    expect(textOf(plant.card('Pump', 'Flow'))).toMatch(/Needs acknowledging.*WO-1/s);
  });

  it('an alert that comes back to a work order joins it, and one that comes back to a repair is told of that', async () => {
    const plant = await startRelease(HAND_OFF_RELEASE);
    await plant.report(machine('Pump', 'Flow'), machine('Fan', 'Flow'));
    await plant.rig.ask(`workorder ${await plant.episode('Pump')} WO-1`);
    await plant.report(machine('Pump'), machine('Fan'));
    await plant.rig.fill(plant.card('Fan'), 'Record a finding', FIXED);
    await plant.upgrade();
    await plant.wait(3 * DAY);
    await plant.report(machine('Pump', 'Flow'), machine('Fan', 'Flow'));
    const [{ work_order }] = await plant.rig.query(
      `select work_order from episode_findings where episode = ${await plant.episode('Pump')}`,
    );
    expect(work_order).toBe('WO-1');
    expect(plant.postedSince()).toContainEqual(expect.stringMatching(/^🔴 Alert · Flow on Fan.*Last time.*block/is));
  });

  it('the CSV of episodes has its old columns and values, and then the case', async () => {
    const plant = await startRecorded();
    await plant.rig.stop();
    const rows = async (release) => parse(await printed(plant, release, 'export', '*', '3650d', 'episodes'));
    const [before, after] = [await rows(HAND_OFF_RELEASE), await rows()];
    expect(before).toHaveLength(11);
    expect(after.map((row) => row.slice(0, -1))).toEqual(before);
    expect(after[0].at(-1)).toBe('case');
  });

  it.each(RELEASES)('--json has the fields and values that %s printed', async (release) => {
    const plant = release === HAND_OFF_RELEASE ? await startRecorded() : await startRelease(release);
    await plant.report(...units(14, 'Flow'), forecast('Kiln', START + 3 * DAY));
    await plant.rig.ask(`ack ${await plant.episode('Unit 1')}`, ANA);
    await plant.rig.stop();
    async function answers(version) {
      const all = [];
      for (const question of ['alerts', 'predictions', 'episode 1', 'flood 1'])
        all.push(JSON.parse(await printed(plant, version, 'query', '--json', question)));
      return all;
    }
    const before = await answers(release);
    expect(await answers()).toMatchObject(before);
  });
});

it.runIf(POSTGRES_URL)('aos-bot copy moves an upgraded database to PostgreSQL, where it carries on', async () => {
  const plant = await startRecorded({ DATABASE_URL: freshSqlitePath() });
  const { rig } = plant;
  await rig.ask('priority Fan high');
  await plant.wait(11 * MINUTE);
  plant.breakSlack();
  await plant.report(machine('Kiln', 'Flow'));
  const before = await rig.query(FINDINGS);
  await plant.upgrade(async () => {
    const target = await freshPostgresUrl();
    expect(await printed(plant, undefined, 'copy', '--to', target)).toMatch(/\d {2}cases.*\d {2}calls.*every count/s);
    rig.env.DATABASE_URL = target;
  });
  expect(await rig.query(FINDINGS)).toMatchObject(before);
  expect(plant.postedSince()).toEqual([expect.stringMatching(/^🔴 Alert · Flow on Kiln/)]);
  await plant.acknowledge(plant.card('Fan'));
  expect(plant.pager.incidents.map(({ status }) => status)).toEqual(['acknowledged', 'triggered']);
});
