import { expect, it } from 'vitest';
import { mailRefusal, recipientRefusal } from '../../../src/destinations/email/refusals.js';
import { smtpSecrets } from '../../../src/destinations/email/setup.js';

const settings = {
  smtpUrl: 'smtp://127.0.0.1:25',
  from: 'bot@plant.example',
  to: ['ana@plant.example'],
  workOrdersTo: [],
};
const errorFor = (response, more) =>
  Object.assign(new Error(response), { response, responseCode: parseInt(response, 10), ...more });

it.each([
  ['454 4.7.1 <ana@plant.example>: Relay access denied', 'does not relay'],
  ['450 4.1.8 <bot@plant.example>: Sender address rejected: Domain not found', 'AOS_EMAIL_FROM'],
  ['550 5.1.1 <ana@plant.example>: User unknown in relay recipient table', 'AOS_EMAIL_TO'],
  ['550 5.7.64 TenantAttribution; Relay Access Denied', 'connector'],
  ['550 5.7.1 Client host [192.0.2.1] blocked using Spamhaus', 'IP address'],
  ['504 5.5.2 <bot>: Helo command rejected: need fully-qualified hostname', '?name='],
  ['530 5.7.0 Must issue a STARTTLS command first', 'insists on STARTTLS'],
  ['552 5.5.3 Too many recipients', 'put off'],
  ['450 4.2.0 <ana@plant.example>: Recipient address rejected: Greylisted', 'put off'],
])('a recipient refused with "%s" is explained by "%s"', (reply, cause) => {
  expect(recipientRefusal(errorFor(reply, { recipient: 'ana@plant.example' }), settings).advice).toContain(cause);
});

it.each([
  ['550 5.4.5 Daily user sending limit exceeded', false],
  ['554 5.2.2 mailbox full; STOREDRV.Submission.Exception:QuotaExceededException', false],
  ['550 5.7.1 Message rejected as spam by relay.plant.example', true],
])('a mail refused with "%s" is given up on: %s', (reply, isFinal) => {
  expect(mailRefusal(errorFor(reply, { code: 'EMESSAGE' }), settings).kind === 'payload').toBe(isFinal);
});

it('a password is hidden as an SMTP login spells it', () => {
  expect(smtpSecrets('smtp://bot:hunter22@127.0.0.1')).toEqual(
    expect.arrayContaining(['AGJvdABodW50ZXIyMg==', 'aHVudGVyMjI=']),
  );
});
