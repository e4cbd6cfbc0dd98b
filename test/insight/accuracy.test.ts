import { describe, expect, it } from 'vitest';
import { ManualClock } from '../../bench/support/manual-clock.js';
import { simulatedPlant } from '../../src/demo/plant.js';
import { told } from '../support/answers.js';
import { skip } from '../support/passing-time.js';
import { startPlant, temperature } from '../support/pump-and-fan.js';
import { calculation, DAY, HOUR, MINUTE, prediction, SECOND, START, textOf } from '../support/rig.js';
import { ARRIVALS, backfilled, degrees, imported, series, WINDING } from '../support/stored-history.js';

/**
 * One evaluation a minute, numbered from 0. A forecast is [first, last, likely]: it is reported from `first` to `last`,
 * at first with the range likely ± 2, and after that ± 60, which would raise any score that wrongly used it.
 * The median is past the threshold in each [from, to] of `past`.
 */
function plant(minutes, nodes, end = START) {
  const content = (index, at) => ({
    calculations: Object.entries(nodes).map(([node, { past = [], isLower }]) => {
      const isPast = past.some(([from, to]) => index >= from && index <= to);
      return degrees(isPast === Boolean(isLower) ? 540 : 560, node);
    }),
    predictions: Object.entries(nodes).flatMap(([node, { forecasts, isLower }]) =>
      forecasts
        .filter(([first, last]) => index >= first && index <= last)
        .map(([first, , likely]) =>
          prediction(node, at + (likely - index) * MINUTE, {
            spread: (index === first ? 2 : 60) * MINUTE,
            threshold_type: isLower ? 'lower_threshold' : 'upper_threshold',
          }),
        ),
    ),
  });
  return series(minutes, content, { end });
}

const many = (count, node) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`Motor ${index}`, node]));

describe('/aos accuracy', () => {
  const mixed = plant(90, {
    // 20 − 10 = 10 min of warning, in 18–22. The crossing at 70 had no forecast, and the one at 73 counts as the same crossing.
    Within: {
      forecasts: [[10, 20, 20]],
      past: [
        [20, 25],
        [70, 71],
        [73, 75],
      ],
    },
    // 42 − 10 = 32 min, on the last minute of 38–42.
    Edge: { forecasts: [[10, 41, 40]], past: [[42, 89]], isLower: true },
    // 14 − 10 = 4 min, before 28–32.
    Early: { forecasts: [[10, 14, 30]], past: [[14, 30]] },
    // 50 − 10 = 40 min, after 18–22.
    Late: { forecasts: [[10, 50, 20]], past: [[50, 60]] },
    Missed: { forecasts: [[10, 30, 20]] },
    Repaired: { forecasts: [[10, 15, 40]] },
    Pending: { forecasts: [[80, 89, 200]] },
    Overdue: { forecasts: [[60, 89, 70]] },
    Beyond: { forecasts: [[10, 15, 20]], past: [[0, 89]] },
  });

  const cameTrue = {
    [WINDING]: {
      forecasts: [[1, 10, 10]],
      past: [
        [10, 12],
        [30, 32],
      ],
    },
  };

  it.each(ARRIVALS)('scores %s results', async (_, arrive) => {
    const rig = await arrive(mixed);
    const text = textOf(await rig.ask('accuracy'));
    for (const line of [
      '9 forecasts began',
      'Too few to judge',
      // Four crossed, one was missed and one withdrawn.
      'Followed by a crossing: 4 of 6 (66.7 %)',
      'Stood to the end of their range, with no crossing: 1\n',
      'Crossed within the 10–90 range: 2 of 4 (50 %); 1 earlier, 1 later',
      // Of 4, 10, 32 and 40: (10 + 32) / 2.
      'Median warning time: 21 min',
      'Crossings that nothing predicted: 1\n',
      'Withdrawn: 1 ',
      'Still open: 2 (1 already past the range first given)',
      'Cannot be scored: 1 ',
    ])
      expect(text).toContain(line);
    expect(textOf(await rig.ask('accuracy Late'))).toMatch(
      /1 forecast began.*1 of 1 \(100 %\).*0 of 1 \(0 %\).*40 min/s,
    );
    // Minutes 59 to 89.
    expect(textOf(await rig.ask('accuracy 30m'))).toMatch(
      /2 forecasts began.*crossing: none to count.*predicted: 1\n/s,
    );
  });

  it.each(ARRIVALS)('scores each return of a chattering forecast in %s results', async (_, arrive) => {
    const forecasts = [1, 11, 21, 31].map((first) => [first, first + 1, first + 6]);
    const rig = await arrive(plant(45, { [WINDING]: { forecasts, past: [[37, 44]] } }));
    // Three are withdrawn. The last gives 37 − 31 = 6 min, in 35–39.
    expect(textOf(await rig.ask('accuracy'))).toMatch(
      /4 forecasts.*crossing: 1 of 4 .*Withdrawn: 3 .*range: 1 of 1 .*time: 6 min.*predicted: 0\n/s,
    );
  });

  it("scores the demo motor's week alike when it is backfilled newest first and when it is imported", async () => {
    const week = simulatedPlant(START, new ManualClock(START))
      .manifestsBetween(START - 7 * DAY + HOUR, START)
      .filter(({ external_asset_id }) => external_asset_id === 'Motor A');
    const [fromApi, fromFile] = [await backfilled(week, { AOS_BACKFILL: '7d' }), await imported(week)];
    const text = textOf(await fromApi.ask('accuracy'));
    expect(text).toMatch(/crossing: [1-9]/);
    expect(
      textOf(await fromFile.ask('accuracy'))
        .split('\n')
        .slice(2),
    ).toEqual(text.split('\n').slice(2));
  });

  it('judges the range from ten crossings, and the forecasts from ten false alarms', async () => {
    const good = await backfilled(plant(20, many(10, { forecasts: [[1, 5, 5]], past: [[5, 19]] })));
    expect(textOf(await good.ask('accuracy'))).toMatch(/^[^⚠]*10 of 10 \(100 %\)/);
    const bad = await backfilled(plant(20, many(10, { forecasts: [[1, 10, 5]] })));
    expect(textOf(await bad.ask('accuracy'))).toMatch(
      /Too few crossings to judge the range.*crossing: 0 of 10 \(0 %\)/s,
    );
  });

  it('credits a forecast whose range still runs, though a later one came and went', async () => {
    const rig = await backfilled(
      plant(50, {
        [WINDING]: {
          forecasts: [
            [1, 3, 40],
            [10, 11, 15],
          ],
          past: [[40, 49]],
        },
      }),
    );
    expect(textOf(await rig.ask('accuracy'))).toMatch(/Withdrawn: 1 .*range: 1 of 1 .*time: 39 min.*predicted: 0\n/s);
  });

  it('keeps its scores when the node changes units', async () => {
    const celsius = series(5, () => ({ calculations: [calculation(WINDING, 280, { units: 'Degrees C' })] }));
    const rig = await backfilled([...plant(40, cameTrue, START - 5 * MINUTE), ...celsius]);
    expect(textOf(await rig.ask('accuracy'))).toMatch(/1 of 1 .*time: 9 min.*predicted: 1\n/s);
  });

  it('keeps its scores when the medians are pruned, and says what it can no longer count', async () => {
    const recent = series(5, () => ({ calculations: [degrees(540)] }));
    const rig = await backfilled([...plant(40, cameTrue, START - 30 * HOUR), ...recent]);
    await rig.restart({ AOS_RETENTION: '1d', AOS_BACKFILL: '1d' });
    expect(await rig.count('evaluations')).toBe(5);
    expect(textOf(await rig.ask('accuracy'))).toMatch(/1 of 1 .*time: 9 min.*predicted: 0 since Jun 9, 3:00 AM CDT/s);
  });
});

it('counts withdrawn forecasts against a threshold, and gives its record on a card once there are ten', async () => {
  const rig = await startPlant({ AOS_CLEAR_AFTER: '1' });
  const episode = async () => {
    await rig.evaluate(temperature(5 * HOUR));
    await rig.evaluate(temperature(null));
    await skip(rig, 6 * HOUR);
  };
  for (let count = 0; count < 9; count++) await episode();
  await rig.evaluate(temperature(5 * HOUR));
  expect(await told(rig, 'episode 10')).not.toContain('earlier forecasts');
  await rig.evaluate(temperature(null, 560));
  await rig.evaluate(temperature(null));
  await skip(rig, 2 * HOUR);
  await rig.evaluate(temperature(5 * HOUR));
  await rig.pass(5 * SECOND);
  expect(textOf(rig.posts()[0])).toContain("Of this threshold's 10 earlier forecasts, 1 came true.");
  expect((await rig.ask('accuracy')).text).toContain('followed by a crossing, 1 of 10');
});
