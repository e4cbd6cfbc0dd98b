import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseEnvFile } from '../../src/settings/env-file.js';
import { terminal, terminalWithServices } from '../support/processes.js';

describe('a line of .env', () => {
  it.each([' ', '\t', '  # ours', '\u00a0', '#'])('that holds %j does not hide the next setting', (line) => {
    expect(parseEnvFile(`PORT=80\n${line}\nAOS_OPERATORS=U1\n`)).toEqual({ PORT: '80', AOS_OPERATORS: 'U1' });
  });

  it.each([
    ['  export AOS_OPERATORS = U1, U2  # the day shift', 'U1, U2'],
    ['AOS_OPERATORS="U1,\n  U2" # both', 'U1,\n  U2'],
    ['AOS_OPERATORS= # nobody yet', ''],
    ['AOS_OPERATORS=\nAOS_OPERATORS=U1', 'U1'],
    ['AOS_OPERATORS=U1\nAOS_OPERATORS=U2', 'U2'],
    ['EDITOR=“vi”\nEDITOR=', ''],
    ['AOS_REMIND_AFTER=30m#was 1h', '30m'],
    ['AOS_SYNC_CRON=*/5 * * * *', '*/5 * * * *'],
    ['AOS_CLIENT_SECRET="ab#cd"', 'ab#cd'],
    ["AOS_CLIENT_SECRET='a\"b\\n'", 'a"b\\n'],
    ['AOS_CLIENT_SECRET=ab==  # from #it', 'ab=='],
    ['AOS_EMAIL_FROM=Plant <bot@plant.example>', 'Plant <bot@plant.example>'],
    ['DATABASE_URL="data\\new.sqlite"', 'data\\new.sqlite'],
    ['AOS_CHANNEL= #alerts', '#alerts'],
    ['AOS_CHANNEL=#alerts #main', '#alerts'],
    ['AOS_CHANNEL=#alerts (the main one)', '#alerts'],
    ['AOS_CHANNEL=C0123 # alerts', 'C0123'],
    ['AOS_ALLOWED_CHANNELS= #a', '#a'],
    ['AOS_ALLOWED_CHANNELS=#a #b', '#a #b'],
    ['AOS_ALLOWED_CHANNELS=#a, #b home # for now', '#a, #b home'],
    ['AOS_ALLOWED_CHANNELS=#a #only this one', '#a'],
    ['AOS_ALLOWED_CHANNELS=#a,#b #temporary', '#a,#b'],
    ['AOS_ALLOWED_CHANNELS=C0123 #pumps', 'C0123'],
    ['AOS_ALLOWED_CHANNELS= # none yet', ''],
    ['AOS_OPERATORS=U1, #U2', 'U1,'],
    ['AOS_OPERATORS=U1 #ana', 'U1'],
    ['AOS_PAGERDUTY_API_KEY=ab # read-only', 'ab'],
    ['AOS_PAGERDUTY_API_KEY= # none yet', ''],
    ['# TEST_DATABASE_URL=x, or AOS_OPERATORS=U2\n#AOS_OPERATORS=U3\nOPTIONS=-DCHAOS_MODE=1', '-DCHAOS_MODE=1'],
  ])('%j is read as meant', (text, value) => expect(Object.values(parseEnvFile(text))).toEqual([value]));

  it.each([
    ['AOS_OPERATORS=#plant-leads', /Line 2: AOS_OPERATORS takes the IDs/],
    ['AOS_OPERATORS=#ops #maintenance', /Line 2: AOS_OPERATORS takes the IDs/],
    ['AOS_OPERATORS= #ops-team, #maintenance', /Line 2: AOS_OPERATORS takes the IDs/],
    ['AOS_OPERATORS=#U01AAA, U02BBB', /Line 2: AOS_OPERATORS takes the IDs/],
    ['AOS_OPERATORS=U01AAA, #ops', /Line 2: AOS_OPERATORS takes the IDs/],
    ['AOS_OPERATORS=,', /Line 2: AOS_OPERATORS lists nothing/],
    ['AOS_ALLOWED_CHANNELS=" ; "', /Line 2: AOS_ALLOWED_CHANNELS lists nothing/],
    ['AOS_ALLOWED_CHANNELS=#a, #b #c', /Line 2: .*a channel or a comment/],
    ['AOS_PAGERDUTY_API_KEY=hunter2#cd', /Line 2: AOS_PAGERDUTY_API_KEY has a #/],
    ['AOS_WEBHOOK_SECRET=#hunter2', /Line 2: AOS_WEBHOOK_SECRET has a #/],
    ['AOS_EMAIL_TO=a@plant.example, ops#1@plant.example', /Line 2: AOS_EMAIL_TO has a #/],
    ['AOS_CLIENT_SECRET=hunter2AOS_OPERATORS=U01', /Line 2: another setting is joined/],
    ['AOS_CLIENT_SECRET="hunter2" # oursAOS_OPERATORS=U01', /Line 2: another setting is joined/],
    ['AOS_TIMEZONE=AOS_OPERATORS=U01', /Line 2: another setting is joined/],
    ['# AOS_FALLBACK_AFTER=5mAOS_OPERATORS=U01', /Line 2: another setting is joined/],
    ['AOS_CLIENT_SECRET=hunter2#cd', /Line 2: AOS_CLIENT_SECRET has a #.*quotes/],
    ['DATABASE_URL=postgres://bot:hunter2#1@db/aos', /Line 2: DATABASE_URL has a #/],
    ['AOS_CLIENT_SECRET="hunter2\nAOS_OPERATORS="U1"', /Line 2: the quote .* never closed/],
    ['AOS_CLIENT_SECRET=“hunter2”', /Line 2: .*curly quotes/],
    ['AOS_CLIENT_SECRET=hunter2 AOS_OPERATORS=U1', /Line 2: another setting follows/],
    ['AOS_CLIENT_SECRET=\nhunter2', /Line 3: it is not a setting/],
    ['AOS_OPERATORS: U1', /Line 2: it is not a setting/],
    ['AOS_OPERATORS="U1","U2"', /Line 2: .*after its closing quote/],
    ['AOS_OPERATORS=U1\n\nAOS_OPERATORS=', /Line 4: .*empty here, but is set on line 2/],
  ])('%j is refused by its number, without its value', (text, advice) => {
    const read = () => parseEnvFile(`# Ours\r\n${text}`);
    expect(read).toThrow(advice);
    expect(read).not.toThrow(/hunter2/);
  });
});

it('reads each setting as it was written, or refuses the file, whatever lies around them', () => {
  const setting = fc.record({
    value: fc.stringMatching(/^[A-Za-z0-9#=+/:-]{1,12}$/).filter((value) => !value.startsWith('#')),
    before: fc.constantFrom('', ' ', '\t', 'export '),
    equals: fc.constantFrom('=', ' = ', '= '),
    quote: fc.constantFrom('', '"', "'"),
    after: fc.constantFrom('', ' ', ' # a "note'),
    above: fc.constantFrom('', ' ', "  # it's ours", 'stray words', 'OTHER="open'),
  });
  const names = ['AOS_CLIENT_SECRET', 'AOS_AUDIENCE', 'SLACK_SIGNING_SECRET'];
  const three = fc.array(setting, { minLength: 3, maxLength: 3 });
  fc.assert(
    fc.property(three, fc.constantFrom('\n', '\r\n', '\r'), (settings, ending) => {
      const lines = settings.flatMap(({ value, before, equals, quote, after, above }, index) => [
        above,
        `${before}${names[index]}${equals}${quote}${value}${quote}${after}`,
      ]);
      const read = () => parseEnvFile(lines.join(ending));
      if (settings.some(({ above, quote, value }) => /^\w/.test(above) || (!quote && value.includes('#'))))
        expect(read).toThrow(/Line \d/);
      else expect(read()).toEqual(Object.fromEntries(settings.map(({ value }, index) => [names[index], value])));
    }),
    { seed: 17, numRuns: 500 },
  );
});

it('does not start on a line that it cannot read', async () => {
  const { folder, run } = await terminal();
  writeFileSync(join(folder, '.env'), 'PORT=0\nAOS_OPERATORS U0ANA\n');
  expect(await run(['run'])).toMatchObject({ code: 1, stderr: expect.stringMatching(/\.env:\n {2}Line 2: /) });
});

it('reads .env as Notepad saves it, and lets the environment override it', async () => {
  const { folder, run } = await terminal({ DATABASE_URL: '' });
  writeFileSync(
    join(folder, '.env'),
    Buffer.from('\uFEFFDATABASE_URL="from file.sqlite"\r\nAOS_TIMEZONE=Nowhere\r\n', 'utf16le'),
  );
  expect((await run(['query', 'nodes'])).stderr).toContain('no database at from file.sqlite');
});

it('reads a #name in .env that has no quotes', async () => {
  const { folder, run } = await terminal();
  writeFileSync(join(folder, '.env'), 'AOS_CHANNEL=#plant-alerts\n');
  expect((await run(['run'])).stderr).not.toContain('AOS_CHANNEL');
});

it.each(['\r', '\r\n', '\n\r'])('a .env whose lines end in %j is read', async (ending) => {
  const { folder, run } = await terminalWithServices();
  writeFileSync(join(folder, '.env'), ['# Ours', 'AOS_TIMEZONE=Asia/Tokyo', 'AOS_CHANNEL=#pump-crew', ''].join(ending));
  expect((await run(['doctor'], { AOS_TIMEZONE: '', AOS_CHANNEL: '' })).stdout).toMatch(
    /Asia\/Tokyo.*member of #pump-crew/s,
  );
});
