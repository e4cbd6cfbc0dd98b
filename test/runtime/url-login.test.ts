import { expect, it } from 'vitest';
import { scrubber } from '../../src/runtime/logger.js';
import { inspectSettings, secretsIn } from '../../src/settings/settings.js';

const scrubbed = (env, text) => scrubber(secretsIn(inspectSettings(env).settings))(text);

it.each([
  ['DATABASE_URL', 'postgres://plant:hush%40%2F1@127.0.0.1/aos', ['hush%40%2F1', 'hush@/1']],
  ['DATABASE_URL', 'postgres://plant:hush/#1@127.0.0.1/aos', ['hush/#1']],
  ['DATABASE_URL', 'postgres://127.0.0.1/aos?user=plant&password=hush%261&sslmode=disable', ['hush%261', 'hush&1']],
  ['DATABASE_URL', 'postgres://127.0.0.1/aos?password=hush+now', ['hush+now', 'hush now']],
  ['HTTPS_PROXY', 'plant:hush%401@127.0.0.1:3128', ['hush%401', 'hush@1', btoa('plant:hush@1')]],
])('the password in %s=%s is hidden as it is written and as it is sent', (name, url, spellings) => {
  for (const spelling of spellings)
    expect(scrubbed({ [name]: url }, `plant was refused with ${spelling}`)).toBe('plant was refused with [hidden]');
});

it("a database's user is not taken for a secret when there is no password", () => {
  expect(scrubbed({ DATABASE_URL: 'postgres://plant@127.0.0.1/aos' }, 'no role "plant"')).toBe('no role "plant"');
});
