import os from 'node:os';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { MAIL_PASSWORD, startMailServer } from '../../../bench/support/mail-server.js';
import { makeCertificate } from '../../support/certificates.js';
import { startHandOff } from '../../support/destinations.js';
import { cutOffSlack } from '../../support/faults.js';
import { shown } from '../../support/posted-messages.js';
import { PATIENTLY } from '../../support/processes.js';
import { clean, firing } from '../../support/pump-and-fan.js';
import { MINUTE, SECOND } from '../../support/rig.js';

const [ANA, BEN] = ['ana@plant.example', 'ben@plant.example'];
const start = (env) => startHandOff({ AOS_PAGE_AFTER: '1s', AOS_EMAIL_TO: `${ANA}, ${BEN}`, ...env });
const envelopes = (mail) => mail.deliveries.map(({ recipients }) => recipients);
const urlOf = ({ port }, password = MAIL_PASSWORD, scheme = 'smtp') =>
  `${scheme}://bot:${encodeURIComponent(password)}@127.0.0.1:${port}`;

async function startServer(options) {
  const server = await startMailServer(options);
  onTestFinished(server.close);
  return server;
}

describe('a recipient', () => {
  it('whom the server defers is tried again alone', async () => {
    const { rig, mail } = await start();
    const codes = [451, 450];
    mail.chooseRecipientFault = (address) => (address === BEN ? codes.shift() : undefined);
    await rig.evaluate(firing());
    await rig.pass(MINUTE);
    expect(envelopes(mail)).toEqual([[ANA], [BEN]]);
    expect(mail.mails[1].messageId).toBe(mail.mails[0].messageId);
  });

  it('is known again when the envelope spells the address differently', async () => {
    const { rig, mail } = await start({ AOS_EMAIL_TO: `${ANA}, Ben@Wärme.Example` });
    const codes = [451];
    mail.chooseRecipientFault = (address) => (address === ANA ? undefined : codes.shift());
    await rig.evaluate(firing());
    await rig.pass(MINUTE);
    expect(envelopes(mail)).toEqual([[ANA], ['Ben@wärme.example']]);
  });

  it('who is deferred and then refused is given up on, since another recipient has the mail', async () => {
    const { rig, mail } = await start();
    const codes = [451, 550];
    mail.chooseRecipientFault = (address) => (address === BEN ? codes.shift() : undefined);
    await rig.evaluate(firing());
    await rig.pass(MINUTE);
    expect([envelopes(mail), codes]).toEqual([[[ANA]], []]);
    expect(shown(rig, /refused ben@plant.example \(550.*AOS_EMAIL_TO/)).toHaveLength(1);
  });

  it('is not given up on while all are refused', async () => {
    const { rig, mail } = await start();
    mail.chooseRecipientFault = () => 550;
    await rig.evaluate(firing());
    await rig.pass(5 * MINUTE, 5 * SECOND);
    expect(shown(rig, /refused ana@plant.example.*refused ben@plant.example/)).toHaveLength(1);
    mail.chooseRecipientFault = undefined;
    await rig.pass(MINUTE);
    expect(envelopes(mail).flat().sort()).toEqual([ANA, BEN]);
  });

  it('who is refused is named, and the others are not mailed twice', async () => {
    const { rig, mail } = await startHandOff({
      AOS_PAGE_AFTER: '1s',
      AOS_EMAIL_TO: 'ana@plant.example, nobody@plant.example',
    });
    await rig.evaluate(firing());
    await rig.pass(MINUTE);
    expect([mail.mails.length, shown(rig, /refused nobody@plant.example/).length]).toEqual([1, 1]);
  });
});

describe('a mail server that is slow to confirm a message', () => {
  async function startWaiting() {
    const { rig, mail } = await start({ AOS_PAGE_AFTER: '1y', AOS_WORK_ORDER_EMAIL: 'planner@plant.example' });
    await rig.evaluate(firing());
    let answer;
    mail.beforeAnswering = () => new Promise((resolve) => (answer = resolve));
    await rig.ask('workorder 1');
    rig.settle = () => new Promise((resolve) => setImmediate(resolve));
    await rig.pass(SECOND);
    await expect.poll(() => mail.mails.length, PATIENTLY).toBe(1);
    mail.beforeAnswering = undefined;
    return { rig, mail, answer };
  }

  it('gets one copy', async () => {
    const { rig, mail, answer } = await startWaiting();
    await rig.pass(10 * MINUTE - SECOND);
    answer();
    delete rig.settle;
    await rig.settle();
    await rig.pass(MINUTE);
    expect([mail.mails.length, await rig.count("outbox where destination = 'work_order_email'")]).toEqual([1, 0]);
  });

  it('is given up on after 10 minutes, and the mail is sent again', async () => {
    const { rig, mail } = await startWaiting();
    await rig.pass(10 * MINUTE);
    delete rig.settle;
    await rig.pass(MINUTE);
    expect([mail.mails.length, rig.logs.join()]).toEqual([2, expect.stringContaining('No answer came within 10 min')]);
  });

  it('does not hold up a stop', async () => {
    const { rig } = await startWaiting();
    await expect(rig.stop()).resolves.toBeUndefined();
  });
});

describe('a refused login', () => {
  it('raises a notice at once, is tried under ten times in 15 minutes, and holds up nothing once it works', async () => {
    const mail = await startServer();
    mail.loginReply = `535 5.7.8 ${MAIL_PASSWORD} is wrong`;
    const { rig } = await start({ AOS_SMTP_URL: urlOf(mail), AOS_WORK_ORDER_EMAIL: 'planner@plant.example' });
    await rig.evaluate(firing());
    expect([mail.logins.length, shown(rig, /Email is failing.*user and password/s).length]).toEqual([1, 1]);
    await rig.ask('workorder 1');
    await rig.pass(15 * MINUTE, 5 * SECOND);
    expect(mail.logins.length).toBeLessThan(10);
    expect(JSON.stringify([rig.logs, rig.slack.allMessages()])).not.toContain(MAIL_PASSWORD);
    mail.loginReply = undefined;
    await rig.pass(4 * MINUTE, 5 * SECOND);
    expect(envelopes(mail).flat()).toEqual(expect.arrayContaining([ANA, BEN, 'planner@plant.example']));
  });

  it('that is said to be temporary holds up a page for seconds, and is paced if it lasts', async () => {
    const mail = await startServer();
    mail.loginReply = '454 4.7.0 Temporary authentication failure';
    const { rig } = await start({ AOS_SMTP_URL: urlOf(mail) });
    await rig.evaluate(firing());
    await rig.pass(30 * SECOND, SECOND);
    expect(mail.logins.length).toBeGreaterThan(1);
    await rig.pass(15 * MINUTE, 5 * SECOND);
    expect(mail.logins.length).toBeLessThan(10);
  });

  it.skipIf(process.env.TEST_DATABASE_URL)('is paced for the notice about a full disk too', async () => {
    const mail = await startServer();
    const { rig } = await start({ AOS_SMTP_URL: urlOf(mail, 'an old password') });
    cutOffSlack(rig);
    await rig.query('pragma query_only = true');
    await rig.repeat(7, clean());
    expect(mail.logins).toHaveLength(1);
    await rig.pass(14 * MINUTE, 10 * SECOND);
    expect(mail.logins.length).toBeLessThan(10);
  });
});

it.each([
  ['3f2a9c1d', 'plant.example'],
  ['bot.works.example', 'bot.works.example'],
])('a host named %s greets as %s', async (host, greeting) => {
  const hostname = vi.spyOn(os, 'hostname').mockReturnValue(host);
  onTestFinished(() => hostname.mockRestore());
  const { rig, mail } = await start({ AOS_EMAIL_FROM: 'Plant alerts <aos-bot@plant.example>' });
  await rig.evaluate(firing());
  expect(mail.greetings).toEqual([greeting]);
});

it('a subject is not encoded when the names are ASCII, and a reply has the same', async () => {
  const { rig, mail } = await start();
  await rig.evaluate(firing('Pump B', `The 6" line ${'and so on '.repeat(30)}`));
  await rig.click(rig.cards()[0], 'Acknowledge');
  await rig.pass(SECOND);
  const lines = mail.mails.map(({ headerLines }) => headerLines.find(({ key }) => key === 'subject').line);
  expect(lines).toEqual([
    expect.stringMatching(/^Subject: High priority alert - The 6' line.*\.\.\./s),
    expect.not.stringContaining('=?'),
  ]);
  expect(mail.mails[1].subject).toBe(`Re: ${mail.mails[0].subject}`);
});

describe('the running bot', () => {
  it.each(['smtp', 'smtps'])('logs in and mails over TLS with %s://', async (scheme) => {
    const mail = await startServer({ tls: { ...makeCertificate(), isImplicit: scheme === 'smtps' }, needsLogin: true });
    const { rig } = await start({ AOS_SMTP_URL: `${urlOf(mail, MAIL_PASSWORD, scheme)}?tls.rejectUnauthorized=false` });
    await rig.evaluate(firing());
    expect([mail.logins, envelopes(mail)]).toEqual([[{ isEncrypted: true }], [[ANA, BEN]]]);
  });

  it('names an untrusted certificate at once, and keeps the password back', async () => {
    const mail = await startServer({ tls: makeCertificate() });
    const { rig } = await start({ AOS_SMTP_URL: urlOf(mail) });
    await rig.evaluate(firing());
    expect([shown(rig, /not trusted.*NODE_EXTRA_CA_CERTS/).length, mail.logins]).toEqual([1, []]);
  });

  it('names a login that is missing', async () => {
    const mail = await startServer({ needsLogin: true });
    const { rig } = await start({ AOS_SMTP_URL: `smtp://127.0.0.1:${mail.port}` });
    await rig.evaluate(firing());
    expect(shown(rig, /wants a login, and none is set/)).toHaveLength(1);
  });
});
