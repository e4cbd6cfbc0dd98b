import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, vi } from 'vitest';
import { startMailServer } from '../../bench/support/mail-server.js';
import { PagerDutyStandIn } from '../../src/demo/outside/pagerduty.js';
import { WebhookStandIn } from '../../src/demo/outside/webhook.js';
import { emailEnvironment, pagerEnvironment, webhookEnvironment } from '../../src/demo/stand-in-settings.js';
import { clean, prepareRig } from '../alarms/plant.js';

export * from '../alarms/plant.js';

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

export const cutOffSlack = ({ slack }) => {
  slack.chooseFault = () => ({ kind: 'status', status: 503 });
  return () => {
    slack.chooseFault = undefined;
  };
};
