import fc from 'fast-check';
import { expect, it } from 'vitest';
import { write } from '../../../src/store/database.js';
import { runsOf } from '../../support/long-runs.js';
import { SECOND, textOf } from '../../support/rig.js';
import { ANA, changesBy, listed, startTroubledPlant } from '../../support/troubled-plant.js';

// Each run draws a meaning, spells it in one of many ways, and may add a stray word. The bot must then do just what
// was meant, or nothing. It is 9:00 AM on a Wednesday.

const one = (...choices) => fc.constantFrom(...choices);
const NODES = [
  ...['Pump A', 'Pump B'].flatMap((asset) => ['Pressure', 'Vibration', 'Temperature'].map((name) => ({ asset, name }))),
  ...['Vibration', 'Current'].map((name) => ({ asset: 'Fan 1', name })),
];
const where = (test) => listed(NODES.filter(test), NODES);

/** What is covered, the ways to say it, and the ways to say a part of it that may come after the time. */
const TARGETS = [
  [
    'Pump B',
    ['Pump B', 'pump-b', 'pumpb', '"Pump B"', 'the pump b', 'all of pump b', 'pump b alerts', 'alarms on pump b'],
  ],
  ['Fan 1', ['Fan 1', 'fan1', 'fan #1', '“fan 1”', 'the fan', 'everything on fan 1']],
  [
    'Pump A, Pump B',
    [
      'pump a and b',
      'pump a, pump b',
      'pumps',
      'both pumps',
      'all pumps',
      'pumps a & b',
      'all but fan 1',
      'pump a/b',
      'pump a pump b',
    ],
  ],
  [
    'Pump B Vibration',
    [
      'pump b vibration',
      'vibration on pump b',
      "pump b's vibration",
      'pump b vib',
      'pump b, vibration',
      'only vibration on pump b',
    ],
  ],
  [
    'Pump B Vibration',
    ['pump b'],
    ['vibration', 'vibration only', 'just vibration', 'on the vibration', 'vib', 'for vibration'],
  ],
  ['Fan 1, Pump B', ['pump b'], ['and fan 1', '& the fan', 'fan 1 too', 'also fan 1', 'plus fan 1', 'fan 1']],
  [
    where(({ asset, name }) => asset === 'Pump B' && name !== 'Pressure'),
    ['pump b'],
    [
      'except pressure',
      'but not pressure',
      'not the pressure',
      'w/o pressure',
      'leave pressure on',
      'excluding presure',
      'apart from pressure',
      'but keep pressure',
    ],
  ],
  ['Fan 1, Pump A, Pump B', ['*', 'all', 'everything', 'the whole plant', 'all alarms']],
];

const TIMES = [
  [
    'now to Wed 11:00',
    [
      '2h',
      'for 2 hours',
      'two hours',
      '120 min',
      'for the next 2 hrs',
      'until 11',
      'till 11am',
      'to 11:00',
      'a couple of hours',
      'until noon eastern',
      '2 h',
    ],
  ],
  [
    'now to Wed 10:30',
    [
      '1h30m',
      '1.5h',
      '90 minutes',
      '1 hour and 30 minutes',
      '1 hour 30',
      'an hour and a half',
      '1h 30min',
      '1 1/2 hours',
      'until half past 10',
      '1:30h',
    ],
  ],
  [
    'now to Wed 14:30',
    [
      'until 2:30',
      'until 2:30pm',
      'til 14:30',
      'until 1430',
      'until 2.30 pm',
      'until 2 30',
      'until 2:30 this afternoon',
      'until 14h30',
    ],
  ],
  [
    'Wed 14:00 to Wed 16:00',
    [
      '2h at 14:00',
      'from 2pm to 4pm',
      '2-4pm',
      'between 2 and 4',
      'at 2pm for 2h',
      '2h starting 2pm',
      '14:00 – 16:00',
      'in 5 hours for 2h',
      '2h after 2pm',
      '2h from 2',
    ],
  ],
  [
    'Thu 08:00 to Thu 12:00',
    [
      'tomorrow 8am-12pm',
      '8am to noon tomorrow',
      'from tomorrow 08:00 for 4h',
      '4h tomorrow at 8am',
      'thursday 0800-1200',
      '4h tmrw 8am',
      '4h tomorow 8am',
      '4h on Jun 11 at 8am',
      '4h on the 11th at 8am',
    ],
  ],
  [
    'now to Fri 17:00',
    [
      'until Friday 5pm',
      'until 5pm on Friday',
      'until fri 17:00',
      'until Friday 5',
      'until Friday at 5 p.m.',
      'until June 12, 5pm',
      'until Friday afternoon at 5',
      'until firday 5pm',
    ],
  ],
];

const REASONS = ['', '', 'seal swap', 'get parts', 'waiting for the vendor', 'not running', 'WO 4471'];
const STRAY = ['please', 'pls', 'the', 'uh', 'ok', 'asap', 'thx', 'again', 'really'];

const spelling = (table) =>
  fc
    .constantFrom(...table)
    .chain(([meant, ways, later = ['']]) =>
      fc.record({ meant: fc.constant(meant), words: one(...ways), later: one(...later) }),
    );

const noise = fc.record({
  opening: one('', '', '', 'please', 'can you'),
  stray: fc.option(fc.tuple(one(...STRAY), fc.nat(8)), { freq: 2 }),
  joint: one(' ', ' ', ' ', ', ', ' - ', '  '),
  ending: one('', '', '.', '!'),
  isShouted: one(false, false, false, true),
});

function spell(verb, parts, { opening, stray, joint, ending, isShouted }) {
  const said = parts.filter(Boolean);
  if (stray) said.splice(stray[1] % (said.length + 1), 0, stray[0]);
  const text = `${opening} ${verb} ${said.join(joint)}${ending}`.trim();
  return isShouted && !text.includes('<@') ? text.toUpperCase() : text;
}

const shelving = fc
  .tuple(one('mute', 'shelve', 'silence'), spelling(TARGETS), spelling(TIMES), one(...REASONS), fc.boolean(), noise)
  .map(([verb, target, time, reason, isTimeFirst, manner]) => {
    const parts = isTimeFirst && !target.later ? [time.words, target.words] : [target.words, time.words];
    return {
      text: spell(verb, [...parts, target.later, reason], manner),
      meant: [`shelf on ${target.meant}, ${time.meant}`],
      reason,
    };
  });

const EPISODES = [
  [[3], ['3', '#3', 'episode 3', 'fan 1', 'alert 3', 'no. 3', '3 on fan 1']],
  [
    [1, 2],
    ['1 2', '1,2', '1, 2', '1 and 2', '#1 & #2', '1-2', '1 - 2', 'episodes 1 to 2', '2 and 1', '2 1', '1+2', '1/2'],
  ],
  [
    [1, 3],
    ['1 3', '1 and 3', '1 and fan 1', '1, 3', '1-3 except 2', '1; 3'],
  ],
];

const onEpisodes = fc
  .tuple(one('ack', 'close'), spelling(EPISODES), one('test run', 'on my way', 'sensor swapped'), noise)
  .map(([verb, { meant, words }, reason, manner]) => ({
    text: spell(verb, [words, reason], manner),
    meant: meant.map((id) => `${verb === 'ack' ? 'acknowledged' : 'closed'} ${id}`),
    reason,
  }));

const ranking = fc
  .tuple(
    one('priority', 'set', 'make'),
    spelling(TARGETS),
    one('high', 'low'),
    one('%', 'to %', '% priority', 'priority %'),
    noise,
  )
  .map(([verb, target, level, form, manner]) => ({
    text: spell(verb, [target.words, form.replace('%', level), target.later], manner),
    meant: [`${level}: ${target.meant}`],
    reason: '',
  }));

const handing = fc
  .tuple(spelling([['Fan 1', EPISODES[0][1]]]), one(ANA, `to ${ANA}`), fc.boolean(), noise)
  .map(([target, who, isFirst, manner]) => ({
    text: spell('assign', isFirst ? [who, target.words] : [target.words, who], manner),
    meant: ['Fan 1 handed to U0ANA'],
    reason: '',
  }));

/** Puts the tables that a command changes back as they were, which is far quicker than starting a new plant. */
async function resetter(rig) {
  const tables = ['episodes', 'cases', 'shelves', 'events', 'assets', 'priorities', 'register_version', 'outbox'];
  const saved = await Promise.all(tables.map((table) => rig.query(`select * from ${table}`)));
  return () =>
    write(rig.bot.core.db, async (trx) => {
      for (const [at, table] of tables.entries()) {
        await trx.deleteFrom(table).execute();
        if (saved[at].length > 0) await trx.insertInto(table).values(saved[at]).execute();
      }
    });
}

it.each([
  ['shelve', shelving, runsOf(500)],
  ['ack and close', onEpisodes, runsOf(200)],
  ['priority', ranking, runsOf(150)],
  ['assign', handing, 50],
])('%s does what was meant or nothing, however it is spelt', async (_name, phrases, numRuns) => {
  const rig = await startTroubledPlant();
  await rig.pass(10 * SECOND);
  const reset = await resetter(rig);
  const misread = [];
  let understood = 0;
  for (const [index, { text, meant, reason }] of fc.sample(phrases, { seed: 17, numRuns }).entries()) {
    const { answer, changes } = await changesBy(rig, () => rig.ask(text, { user: `U0P${index}` }));
    expect(textOf(answer), text).not.toContain('Something went wrong');
    if (changes.length === 0) continue;
    const done = changes
      .filter((line) => !line.startsWith('note on'))
      .map((line) => (/^(shelf|closed)/.test(line) ? line.split(': ')[0] : line));
    const keepsWords = changes.join().toLowerCase().includes(reason.toLowerCase());
    if (String(done) === String(meant) && keepsWords) understood++;
    else misread.push(`${text} → ${changes.join('; ')}`);
    await reset();
  }
  expect(misread).toEqual([]);
  // Refusing everything would pass the check above.
  expect(understood / numRuns).toBeGreaterThan(0.3);
});
