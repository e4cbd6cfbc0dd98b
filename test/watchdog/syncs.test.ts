import { describe, expect, it } from 'vitest';
import { told } from '../support/answers.js';
import { freshSqlitePath } from '../support/databases.js';
import { skip } from '../support/passing-time.js';
import { headlines, quietReplies, shown } from '../support/posted-messages.js';
import { firing, startPlant } from '../support/pump-and-fan.js';
import { alert, calculation, HOUR, startRig, textOf } from '../support/rig.js';

const refuse = (rig, when = undefined) => rig.api.fail({ kind: 'status', status: 403 }, { times: Infinity, when });

describe('failing syncs', () => {
  it('get one notice with the cause, mark open cards, and are said to recover, across a restart', async () => {
    const rig = await startPlant();
    await rig.evaluate(firing());
    const mend = refuse(rig);
    await rig.evaluate();
    expect(rig.posts()).toHaveLength(1);
    await rig.repeat(3, firing());
    await rig.restart();
    await rig.repeat(2, firing());
    expect(shown(rig, /keep failing\nCause: .*403/)).toHaveLength(1);
    expect(textOf(rig.cards()[0])).toMatch(/🔴 Alert.*No fresh data since Jun 10, 9:02 AM CDT/s);
    mend();
    await rig.repeat(2, firing());
    expect(quietReplies(rig, /Syncs have recovered after/)).toHaveLength(1);
    expect(shown(rig, /keep failing|No fresh data/)).toEqual([]);
  });

  it('are followed user by user, and leave no notice that claims a fault after it is over', async () => {
    const rig = await startRig({ env: { AOS_USER_IDS: 'north,south' } });
    const mendNorth = refuse(rig, ({ user }) => user === 'north');
    await rig.repeat(4);
    await skip(rig, HOUR);
    const mendSouth = refuse(rig, ({ user }) => user === 'south');
    await rig.repeat(4);
    expect(shown(rig, /failing for user south too/)).toHaveLength(1);
    mendNorth();
    await rig.evaluate();
    expect(quietReplies(rig, /recovered for user north. They still fail for user south/)).toHaveLength(1);
    mendSouth();
    await rig.evaluate();
    expect(rig.posts().map(textOf)).toEqual([expect.stringContaining('have recovered')]);
  });
});

it('raises one notice for records that cannot be read, and still posts their neighbours', async () => {
  const rig = await startPlant();
  const spoiled = { alerts: [{ result_percentage: 50 }, alert('Flow')] };
  await rig.repeat(2, spoiled);
  await rig.restart();
  await rig.evaluate(spoiled);
  expect(shown(rig, /could not be read/).map(textOf)).toEqual([expect.stringContaining('3 records')]);
  expect(rig.episodeCards()).toHaveLength(1);
});

it('a full disk gets one notice, even across a restart; status names it; and the alert follows', async () => {
  const rig = await startPlant({ DATABASE_URL: freshSqlitePath() });
  const fillDisk = async () => {
    const [{ page_count }] = await rig.query('select * from pragma_page_count');
    await rig.query(`pragma max_page_count = ${page_count}`);
  };
  const large = { ...firing(), calculations: Array.from({ length: 500 }, (_, index) => calculation(`Node ${index}`)) };
  await fillDisk();
  await rig.repeat(2, large);
  // The page limit is lost with the connection, so the API refuses until the restarted bot has it too.
  const heal = rig.api.fail({ kind: 'status', status: 429, retryAfter: 5 }, { times: Infinity });
  await rig.restart();
  await fillDisk();
  heal();
  await rig.repeat(5, { ...large, asset: 'Pump C' });
  expect(shown(rig, /cannot store results\nCause: The disk is full/)).toHaveLength(1);
  expect(shown(rig, /keep failing/)).toEqual([]);
  expect(await told(rig, 'status')).toContain(
    '⚠️ Results cannot be stored, so no new alert can be posted. The disk is full',
  );
  await rig.query('pragma max_page_count = 1000000');
  await rig.evaluate(firing());
  expect(headlines(rig)).toEqual(['🔴 Alert', '🔴 Alert']);
  expect(shown(rig, /being stored again/)).toHaveLength(1);
});
