import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, vi } from 'vitest';
import { startMailServer } from '../../bench/support/mail-server.js';
import { PagerDutyStandIn } from '../../src/demo/external/pagerduty.js';
import { WebhookStandIn } from '../../src/demo/external/webhook.js';
import { emailEnvironment, pagerEnvironment, webhookEnvironment } from '../../src/demo/stand-in-settings.js';
import { clean, firing } from './pump-and-fan.js';
import { MINUTE, prepareRig, SECOND } from './rig.js';

export async function startReceivers(clock) {
  const [pager, hook, mail] = [
    await PagerDutyStandIn.start(clock),
    await WebhookStandIn.start(),
    await startMailServer(),
  ];
  onTestFinished(async () => void (await Promise.all([pager.close(), hook.close(), mail.close()])));
  return {
    pager,
    hook,
    mail,
    env: { ...pagerEnvironment(pager), ...webhookEnvironment(hook), ...emailEnvironment(mail.port) },
  };
}

/** A running bot with all three destinations. Pump B is of high priority, and Fan 1 of medium. */
export async function startHandOff(env = {}) {
  const rig = await prepareRig();
  const receivers = await startReceivers(rig.clock);
  await rig.start({ ...receivers.env, AOS_REMIND_AFTER: '30d', ...env });
  await rig.evaluate(clean(), clean('Fan 1', 'Vibration'));
  await rig.ask('priority Pump B high');
  const statuses = () => receivers.pager.incidents.map(({ status }) => status);
  return { rig, ...receivers, statuses };
}

/** The bodies, each checked by the standard's own verifier at the time that it was sent. */
export function verified({ calls, secret }) {
  onTestFinished(() => void vi.useRealTimers());
  const bodies = calls.map(({ raw, headers }) => {
    vi.setSystemTime(Number(headers['webhook-timestamp']) * 1000);
    return new Webhook(secret).verify(raw, headers);
  });
  vi.useRealTimers();
  expect(bodies.length).toBeGreaterThan(0);
  return bodies;
}

export const typesOf = (hook) => verified(hook).map(({ type }) => type);

export const NO_KEY = { AOS_PAGERDUTY_API_KEY: '' };

/** Pump B, of high priority, has gone unanswered for long enough to be paged. */
export async function paged(env = {}, before = (_plant) => {}) {
  const plant = await startHandOff({ AOS_WEBHOOK_URL: '', AOS_WEBHOOK_SECRET: '', ...env });
  await plant.rig.ask('priority Fan 1 high');
  before(plant);
  await plant.rig.evaluate(firing());
  await plant.rig.pass(10 * MINUTE);
  await plant.rig.pass(15 * SECOND);
  return plant;
}

/** As `startHandOff`, where one clean evaluation clears an alert. */
export const startPaging = (env) => startHandOff({ AOS_CLEAR_AFTER: '1', ...env });

export const isAbout = (asset) => (alert) => !alert.isResolved && alert.payload.source === asset;
/** The incidents that are calling someone about a machine. */
export const ringingFor = (pager, asset) =>
  pager.incidents.filter(({ status, alerts }) => status === 'triggered' && alerts.some(isAbout(asset)));
