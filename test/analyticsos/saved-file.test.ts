import { describe, expect, it } from 'vitest';
import { readSavedFile } from '../../src/analyticsos/saved-file.js';
import { SAVED_JSON, SAVED_MANIFESTS, saved } from '../support/saved-files.js';

const lines = SAVED_MANIFESTS.map((one) => JSON.stringify(one));

describe('a saved file', () => {
  it.each([
    ['a byte-order mark', `\uFEFF${SAVED_JSON}`],
    ['UTF-16 and CRLF, from PowerShell', Buffer.from(`\uFEFF${SAVED_JSON.replaceAll('\n', '\r\n')}\r\n`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(SAVED_JSON, 'utf16le').swap16()],
    ['JSON Lines', `${lines.join('\r\n')}\r\n\r\n`],
    ['a response on each line', `[${lines[0]}]\n[]\n{"results":[${lines[1]},${lines[2]}]}`],
  ])('is read with %s', async (_name, content) => {
    const { evaluations } = await readSavedFile(saved(content), '');
    expect(evaluations.map(({ calculations: [{ node, p50, units }] }) => `${node} ${p50} ${units}`)).toEqual(
      [80, 81, 82].map((value) => `Pump B Wärme ${value} °C`),
    );
  });

  it.each([
    ['a Python printout', SAVED_JSON.replaceAll('"', "'").replaceAll('true', 'True')],
    ['curly quotes', SAVED_JSON.replace(/"([^"]*)"/g, '“$1”')],
    ['cut off', SAVED_JSON.slice(0, 300)],
    ['not UTF-8', Buffer.from(SAVED_JSON, 'latin1')],
    ['on line 2', `${lines[0]}\n{"analytics_configuration_id":\n${lines[2]}`],
    ['at line 4', SAVED_JSON.replace('"model",', '"model",\n// the pump')],
    ['empty', ''],
  ])('is refused by name when it is %s', async (cause, content) => {
    await expect(readSavedFile(saved(content), '')).rejects.toThrow(new RegExp(`saved\\.json: .*${cause}`));
  });
});
