import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readSavedFile } from '../../src/analyticsos/saved-file.js';
import { scratchFolder } from '../support/databases.js';
import { terminal } from '../support/processes.js';
import { alert, calculation, MINUTE, manifest, prepareRig, START, textOf } from '../support/rig.js';

const manifests = [0, 1, 2].map((index) =>
  manifest(START - (2 - index) * MINUTE, {
    calculations: [calculation('Pump B Wärme', 80 + index, { units: '°C' })],
    alerts: [alert('Pump B Wärme')],
  }),
);
const pretty = JSON.stringify(manifests, null, 2);
const lines = manifests.map((one) => JSON.stringify(one));

function saved(content, folder = scratchFolder(), name = 'saved.json') {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

describe('a saved file', () => {
  it.each([
    ['a byte-order mark', `\uFEFF${pretty}`],
    ['UTF-16 and CRLF, from PowerShell', Buffer.from(`\uFEFF${pretty.replaceAll('\n', '\r\n')}\r\n`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(pretty, 'utf16le').swap16()],
    ['JSON Lines', `${lines.join('\r\n')}\r\n\r\n`],
    ['a response on each line', `[${lines[0]}]\n[]\n{"results":[${lines[1]},${lines[2]}]}`],
  ])('is read with %s', async (_name, content) => {
    const { evaluations } = await readSavedFile(saved(content), '');
    expect(evaluations.map(({ calculations: [{ node, p50, units }] }) => `${node} ${p50} ${units}`)).toEqual(
      [80, 81, 82].map((value) => `Pump B Wärme ${value} °C`),
    );
  });

  it.each([
    ['a Python printout', pretty.replaceAll('"', "'").replaceAll('true', 'True')],
    ['curly quotes', pretty.replace(/"([^"]*)"/g, '“$1”')],
    ['cut off', pretty.slice(0, 300)],
    ['not UTF-8', Buffer.from(pretty, 'latin1')],
    ['on line 2', `${lines[0]}\n{"analytics_configuration_id":\n${lines[2]}`],
    ['at line 4', pretty.replace('"model",', '"model",\n// the pump')],
    ['empty', ''],
  ])('is refused by name when it is %s', async (cause, content) => {
    await expect(readSavedFile(saved(content), '')).rejects.toThrow(new RegExp(`saved\\.json: .*${cause}`));
  });
});

describe('aos-bot import and query', () => {
  it('need no credentials; a second import changes nothing, and a bad file stops no other', async () => {
    const { folder, run, json } = await terminal();
    const good = saved(pretty, folder);
    const first = await run(['import', saved('<html>', folder, 'page.json'), 'missing.json', good]);
    expect(first).toMatchObject({ code: 1, stdout: expect.stringContaining('3 calculations, 3 alert records') });
    expect(first.stderr).toMatch(/page\.json: it is an HTML.*missing\.json: there is no such file/s);
    const before = await json('status');
    expect(await run(['import', good])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('0 new evaluations'),
    });
    expect(await json('status')).toEqual(before);
    expect(before).toMatchObject({ calculations: 3, episodes: 1, waitingForSlack: 0 });
    expect((await run(['query', 'node', 'Pump', 'B'])).stdout).toContain('82 °C (10–90 %: 80 to 84)');
    expect((await json('node', 'Pump B')).nodes).toMatchObject([{ latest: { p50: 82, units: '°C' } }]);
    expect(await run(['query', 'shelve', 'Pump B', '4h'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('read-only'),
    });
  });

  it('name a database that is not there', async () => {
    const { run } = await terminal({ DATABASE_URL: 'typo.sqlite' });
    expect(await run(['query', 'nodes'])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('There is no database at typo.sqlite'),
    });
  });

  it('imported history is silent until a sync confirms that it is still active', async () => {
    const rig = await prepareRig();
    const { folder, run } = await terminal({ DATABASE_URL: rig.env.DATABASE_URL });
    await run(['import', saved(pretty, folder)]);
    await rig.start();
    await rig.pass(MINUTE);
    expect(rig.posts()).toEqual([]);
    rig.api.add(manifests);
    await rig.pass(31 * MINUTE);
    await rig.evaluate({ alerts: [alert('Pump B Wärme')] });
    expect(rig.cards().map(textOf)).toEqual([expect.stringContaining('4 evaluations')]);
  });
});
