import { describe, expect, it } from 'vitest';
import { POSTGRES_URL } from '../support/databases.js';
import { entriesOn, shown } from '../support/posted-messages.js';
import { clean, firing, NODE } from '../support/pump-and-fan.js';
import { alert, calculation, DAY, prediction, START, startRig, textOf } from '../support/rig.js';

describe('storing results', () => {
  it('stores an evaluation of 5,000 calculations', async () => {
    const rig = await startRig();
    await rig.evaluate({
      calculations: Array.from({ length: 5000 }, (_, index) => calculation(`Node ${index}`, index)),
    });
    expect(await rig.query('select count(*) as count, sum(result_50) as total from cdf_results')).toEqual([
      { count: 5000, total: (4999 * 5000) / 2 },
    ]);
    expect(textOf(await rig.ask('node *'))).toContain('5,000 nodes');
  });

  it("stores a key that is too long for PostgreSQL's index", async () => {
    const rig = await startRig();
    const noise = (seed) =>
      Array.from({ length: 500 }, (_, index) =>
        String.fromCodePoint(0x4e00 + ((seed * index * index + index) % 20_000)),
      ).join('');
    const odd = { threshold_value: null, threshold_name: noise(7), threshold_type: noise(11) };
    await rig.repeat(2, { predictions: [prediction(NODE, START + DAY, odd)] });
    expect([await rig.count('predictivethreshold_result_data'), rig.episodeCards().length]).toEqual([2, 1]);
  });

  it('sets aside a record that the database refuses, does not clear its alert, and stores it later', async () => {
    const rig = await startRig({ env: { AOS_CLEAR_AFTER: '1' } });
    await rig.evaluate(firing());
    const [refuse, accept] = POSTGRES_URL
      ? [
          'alter table alerts add constraint odd check (result_percentage <> 66)',
          'alter table alerts drop constraint odd',
        ]
      : [
          "create trigger odd before insert on alerts when new.result_percentage = 66 begin select raise(abort, 'odd'); end",
          'drop trigger odd',
        ];
    await rig.query(refuse);
    await rig.evaluate(
      { ...clean(), alerts: [alert(NODE, { result_percentage: 66 }), alert('Flow')] },
      { ...firing(), asset: 'Fan' },
    );
    expect(rig.cards().map(entriesOn)).toEqual([
      [`🔴 Alert · ${NODE} on Pump B`, '🔴 Alert · Flow'],
      [`🔴 Alert · ${NODE} on Fan`],
    ]);
    expect(shown(rig, /could not be read.*database could not store it/s)).toHaveLength(1);
    await rig.query(accept);
    await rig.evaluate(firing());
    expect(await rig.count('mofn_alerts where result_percentage = 66')).toBe(1);
  });
});
