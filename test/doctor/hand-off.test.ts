import { once } from 'node:events';
import { createServer } from 'node:https';
import { describe, expect, it, onTestFinished } from 'vitest';
import { MAIL_PASSWORD, startMailServer } from '../../bench/support/mail-server.js';
import { emailEnvironment, pagerEnvironment, webhookEnvironment } from '../../src/demo/stand-in-settings.js';
import { examineHandOff } from '../../src/doctor/hand-off.js';
import { systemClock } from '../../src/runtime/clock.js';
import { openNetwork } from '../../src/runtime/network.js';
import { readSettings } from '../../src/settings/settings.js';
import { makeCertificate } from '../support/certificates.js';
import { startHandOff, startReceivers, typesOf } from '../support/destinations.js';
import { terminal, terminalWithServices } from '../support/processes.js';
import { firing } from '../support/pump-and-fan.js';

const LOGIN = `bot:${encodeURIComponent(MAIL_PASSWORD)}@`;

async function faultsOf(env, { sendsTests = false, clock = systemClock } = {}) {
  const settings = readSettings(env, []);
  const network = openNetwork(settings.proxy);
  onTestFinished(network.close);
  const surroundings = { settings, network, clock, signal: new AbortController().signal, replacements: {} };
  const findings = await examineHandOff(surroundings, { sendsTests, register: undefined });
  return findings.filter(({ level }) => level === 'fault').map(({ text }) => text);
}

async function startMail(options, start = 'smtp://', query = '') {
  const mail = await startMailServer(options);
  onTestFinished(mail.close);
  return { mail, env: { ...emailEnvironment(mail.port), AOS_SMTP_URL: `${start}127.0.0.1:${mail.port}${query}` } };
}

async function startHttps(certificate) {
  const server = createServer(certificate, (_request, response) => response.end()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return `https://127.0.0.1:${server.address().port}/`;
}

/** The last section of a real run, which NODE_EXTRA_CA_CERTS needs. */
async function outsideSlack(env, args = []) {
  const { stdout } = await (await terminal(env)).run(['doctor', ...args]);
  return stdout.split('\nOutside Slack\n')[1];
}

describe('doctor', () => {
  async function startDoctor() {
    const { env, ...receivers } = await startReceivers();
    const { run } = await terminalWithServices(env);
    const login = (password) => ({
      AOS_SMTP_URL: `smtp://bot:${encodeURIComponent(password)}@127.0.0.1:${receivers.mail.port}?ignoreTLS=true`,
    });
    return { ...receivers, run, login };
  }

  it('pages and mails only with --send-test', async () => {
    const { run, login, pager, hook, mail } = await startDoctor();
    expect((await run(['doctor'], login(MAIL_PASSWORD))).stdout).toContain('No faults');
    expect([pager.accepted, hook.calls, mail.mails]).toEqual([[], [], []]);
    expect((await run(['doctor', '--send-test'])).code).toBe(0);
    expect([pager.incidents.map(({ status }) => status), typesOf(hook), mail.mails.length]).toEqual([
      ['resolved'],
      ['webhook.test'],
      1,
    ]);
  });

  it('names each bad address and key, and shows none of them', async () => {
    const { run, login } = await startDoctor();
    const faultsIn = async (args, env) => {
      const { stdout } = await run(['doctor', ...args], env);
      expect(stdout).not.toMatch(/hush/);
      return stdout.split('\n').flatMap((line) => (line.includes('FAULT') ? line.match(/AOS_\w+/g).at(-1) : []));
    };
    const misspelt = {
      AOS_PAGERDUTY_ROUTING_KEY: 'hush',
      AOS_EMAIL_TO: 'oncall',
      AOS_EMAIL_FROM: '',
      AOS_WEBHOOK_SECRET: 'hush',
    };
    expect((await faultsIn([], misspelt)).sort()).toEqual(Object.keys(misspelt).sort());
    const refused = { AOS_PAGERDUTY_API_KEY: 'hush', ...login('hush@1'), AOS_WEBHOOK_URL: 'http://127.0.0.1:1/hush' };
    expect(await faultsIn([], refused)).toEqual(Object.keys(refused));
    const unknown = { AOS_PAGERDUTY_ROUTING_KEY: 'hush'.repeat(8), AOS_EMAIL_TO: 'nobody@plant.example' };
    expect(await faultsIn(['--send-test'], unknown)).toEqual(Object.keys(unknown));
  });
});

describe('the mail check', () => {
  it('goes as far as each recipient, and sends nothing', async () => {
    const { mail, env } = await startMail();
    const faults = await faultsOf({ ...env, AOS_WORK_ORDER_EMAIL: 'planner@plant.example nobody@plant.example' });
    expect(faults).toEqual([expect.stringMatching(/refused nobody@plant.example.*AOS_WORK_ORDER_EMAIL/)]);
    expect([mail.greetings.length, mail.mails]).toEqual([1, []]);
  });

  it('tells smtps:// on a STARTTLS port, and the reverse', async () => {
    const tls = makeCertificate();
    const plain = await startMail({ tls }, 'smtps://');
    const secure = await startMail({ tls: { ...tls, isImplicit: true } }, 'smtp://', '?greetingTimeout=50');
    expect(await faultsOf(plain.env)).toEqual([expect.stringContaining('Begin AOS_SMTP_URL with smtp://')]);
    expect(await faultsOf(secure.env)).toEqual([expect.stringContaining('begin AOS_SMTP_URL with smtps://')]);
  });

  it('does not call greylisting of the sender a fault', async () => {
    const { mail, env } = await startMail();
    mail.senderReply = '451 4.7.1 Greylisted, try again later';
    expect([await faultsOf(env), mail.greetings.length]).toEqual([[], 1]);
  });

  it('finds an option that is ignored for its letter case', async () => {
    const { env } = await startMail({}, 'smtp://', '?requiretls=true');
    expect(await faultsOf(env)).toEqual([expect.stringContaining('Write it as requireTLS')]);
  });

  it('finds that a login is wanted', async () => {
    const { env } = await startMail({ needsLogin: true });
    expect(await faultsOf(env)).toEqual([expect.stringContaining('wants a login, and none is set')]);
  });

  it.each([
    ['loginReply', '550 5.7.30 Basic authentication is not supported for Client Submission', /Microsoft.*connector/],
    ['senderReply', '550 5.7.30 Basic authentication is not supported for Client Submission', /Microsoft.*connector/],
    ['loginReply', '534 5.7.9 Application-specific password required', /an app password/],
    ['senderReply', '550 5.7.0 Mail relay denied', /does not relay for this machine/],
    ['senderReply', '553 5.7.1 Not your address', /AOS_EMAIL_FROM/],
  ])('explains the %s %s', async (step, reply, advice) => {
    const { mail, env } = await startMail({}, `smtp://${LOGIN}`, '?ignoreTLS=true');
    mail[step] = reply;
    expect(await faultsOf(env)).toEqual([expect.stringMatching(advice)]);
  });

  it.each([false, true])('keeps back a password that would go in clear (--send-test: %s)', async (sendsTests) => {
    const { mail, env } = await startMail({}, `smtp://${LOGIN}`);
    expect(await faultsOf(env, { sendsTests })).toEqual([expect.stringContaining('password unencrypted')]);
    expect([mail.logins, mail.mails]).toEqual([[], []]);
  });

  it('does not stop the running bot from sending a password to a server without TLS', async () => {
    const { mail, env } = await startMail({ needsLogin: true }, `smtp://${LOGIN}`);
    const { rig } = await startHandOff({ ...env, AOS_PAGE_AFTER: '1s' });
    await rig.evaluate(firing());
    expect(mail.mails).toHaveLength(1);
  });
});

describe('a certificate', () => {
  async function startAll(tls, scheme) {
    const { pager, hook } = await startReceivers();
    const { mail, env } = await startMail({ tls: { ...tls, isImplicit: scheme === 'smtps' } }, `${scheme}://${LOGIN}`);
    const url = await startHttps(tls);
    const web = { AOS_PAGERDUTY_URL: url, AOS_PAGERDUTY_API_URL: url, AOS_WEBHOOK_URL: url };
    return { mail, env: { ...pagerEnvironment(pager), ...webhookEnvironment(hook), ...env, ...web } };
  }

  it.each(['smtp', 'smtps'])('that is not trusted is named, until NODE_EXTRA_CA_CERTS has it (%s)', async (scheme) => {
    const tls = makeCertificate();
    const { mail, env } = await startAll(tls, scheme);
    expect(await faultsOf(env)).toEqual(Array(4).fill(expect.stringMatching(/not trusted.*NODE_EXTRA_CA_CERTS/)));
    const trusting = { ...env, AOS_PAGERDUTY_API_KEY: '', NODE_EXTRA_CA_CERTS: tls.file };
    expect(await outsideSlack(trusting, ['--send-test'])).not.toContain('FAULT');
    expect([mail.mails.length, mail.logins]).toEqual([1, Array(2).fill({ isEncrypted: true })]);
  });

  it('for another name is told from one that is not trusted', async () => {
    const tls = makeCertificate('DNS:other.example');
    const { env } = await startAll(tls, 'smtp');
    const faults = (await outsideSlack({ ...env, NODE_EXTRA_CA_CERTS: tls.file })).match(/FAULT.*/g);
    expect(faults).toEqual(Array(4).fill(expect.stringContaining('for another name')));
  });

  it('is not blamed when the port has no TLS', async () => {
    const { hook } = await startReceivers();
    const env = { ...webhookEnvironment(hook), AOS_WEBHOOK_URL: hook.url.replace('http', 'https') };
    expect(await faultsOf(env)).toEqual([expect.stringContaining('does not speak TLS')]);
  });

  it('behind an http:// address is pointed out', async () => {
    const { hook } = await startReceivers();
    const url = await startHttps(makeCertificate());
    const env = { ...webhookEnvironment(hook), AOS_WEBHOOK_URL: url.replace('https', 'http') };
    expect(await faultsOf(env)).toEqual([expect.stringContaining('Start the address with https://')]);
    expect([await faultsOf(webhookEnvironment(hook)), hook.calls]).toEqual([[], []]);
  });
});

describe('a test page', () => {
  const clockThat = (onWait) => ({
    now: Date.now,
    after(_ms, callback) {
      onWait();
      setImmediate(callback);
    },
  });

  it('that makes no incident is reported, and resolved all the same', async () => {
    const { pager } = await startReceivers();
    pager.isInMaintenance = true;
    const faults = await faultsOf(pagerEnvironment(pager), { sendsTests: true, clock: clockThat(() => {}) });
    expect(faults).toEqual([expect.stringMatching(/no incident appeared.*maintenance window/)]);
    expect(pager.accepted.map(({ event_action }) => event_action)).toEqual(['trigger', 'resolve']);
  });

  it('is not resolved before its incident appears', async () => {
    const { pager } = await startReceivers();
    const late = [];
    pager.events.once('change', () => late.push(...pager.incidents.splice(0)));
    const clock = clockThat(() => pager.incidents.push(...late.splice(0)));
    expect(await faultsOf(pagerEnvironment(pager), { sendsTests: true, clock })).toEqual([]);
    expect(pager.incidents.map(({ status }) => status)).toEqual(['resolved']);
  });
});

it('warns of a pager when nothing has a high priority', async () => {
  const { rig, env } = await startHandOff();
  const warns = async (more) =>
    (await outsideSlack({ ...more, DATABASE_URL: rig.env.DATABASE_URL })).includes('Nothing has a high priority');
  expect(await warns(env)).toBe(false);
  await rig.ask('priority Pump B medium');
  await rig.ask('priority Pump B critical high');
  const { AOS_WEBHOOK_URL, AOS_WEBHOOK_SECRET } = env;
  expect([await warns(env), await warns({ AOS_WEBHOOK_URL, AOS_WEBHOOK_SECRET })]).toEqual([true, false]);
});
