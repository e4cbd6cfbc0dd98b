import { once } from 'node:events';
import { App, HTTPReceiver } from '@slack/bolt';
import { expect, onTestFinished, test } from 'vitest';
import { textOf } from '../../../src/demo/slack/read-blocks.js';
import { actions, button, connectBolt, plain, quiet, section, startSlack } from '../../support/stand-in-clients.js';

const channel = 'C0ALERTS';

async function startBot() {
  const world = await startSlack();
  const app = await connectBolt(world.slack);
  const seen = [];
  const remember = async (request) => {
    seen.push(request);
    await request.ack();
  };
  app.command('/aos', remember);
  app.action(/./, remember);
  return { ...world, app, seen };
}

test('a command arrives escaped, and its answer is private', async () => {
  const { slack, seen } = await startBot();
  const interaction = await slack.command('a<b & <@U1> <#C1|x>', { user: 'U2', team: 'T0OTHER' });
  expect(seen[0].body).toMatchObject({ text: 'a&lt;b &amp; <@U1> <#C1|x>', user_id: 'U2', team_id: 'T0OTHER' });
  await seen[0].respond('hello');
  expect(await interaction.firstReply()).toMatchObject({ text: 'hello', user: 'U2', channel, inChannel: false });
  expect(slack.ephemerals).toEqual(interaction.replies);
  expect(slack.messages(channel)).toEqual([]);
});

test('a response_url refuses bad blocks, a sixth use and a late one', async () => {
  const { slack, seen, clock } = await startBot();
  await slack.command('a');
  await slack.command('b');
  await expect(seen[0].respond({ blocks: [section('')] })).rejects.toThrow('400');
  for (let use = 0; use < 5; use += 1) await seen[0].respond('ok');
  await expect(seen[0].respond('sixth')).rejects.toThrow('404');
  clock.time += 31 * 60_000;
  await expect(seen[1].respond('late')).rejects.toThrow('404');
});

test('a click on a private answer can replace it, then share and delete it', async () => {
  const { slack, seen } = await startBot();
  await slack.command('nodes');
  await seen[0].respond({ blocks: [actions(button('Next', '2'))] });
  await slack.click(slack.ephemerals[0], 'Next');
  expect(seen[1].body).toMatchObject({ container: { is_ephemeral: true }, actions: [{ value: '2' }] });
  expect(seen[1].body.message).toBeUndefined();
  await seen[1].respond({ replace_original: true, text: 'page 2' });
  expect(slack.ephemerals).toMatchObject([{ text: 'page 2', replacedOriginal: true }]);
  await seen[1].respond({ response_type: 'in_channel', delete_original: true, text: 'shared' });
  expect(slack.ephemerals).toEqual([]);
  expect(slack.messages(channel)).toMatchObject([{ text: 'shared' }]);
});

test('an answer to a click overwrites the card unless it opts out', async () => {
  const { slack, client, seen } = await startBot();
  await client.chat.postMessage({ channel, text: 'card', blocks: [actions(button('Acknowledge'))] });
  const [card] = slack.messages(channel);
  await slack.click(card, /^Ack/, { value: 'forged', team: 'T0OTHER' });
  expect(seen[0].body).toMatchObject({
    message: { ts: card.ts },
    user: { team_id: 'T0OTHER' },
    actions: [{ value: 'forged' }],
  });
  await seen[0].respond({ text: 'private', replace_original: false });
  expect(card.text).toBe('card');
  await seen[0].respond('careless');
  expect(card.text).toBe('careless');
});

test('a modal needs a fresh trigger, and stays open while it has errors', async () => {
  const { slack, client, clock, app, seen } = await startBot();
  const input = {
    type: 'input',
    block_id: 'why',
    label: plain('Why'),
    element: { type: 'plain_text_input', action_id: 'text' },
  };
  const view = {
    type: 'modal',
    callback_id: 'form',
    private_metadata: '7',
    title: plain('T'),
    submit: plain('OK'),
    blocks: [input],
  };
  const saved = [];
  app.view('form', async ({ ack, view: { state, private_metadata } }) => {
    if (!state.values.why.text.value) return ack({ response_action: 'errors', errors: { why: 'Say why' } });
    saved.push([private_metadata, state.values.why.text.value]);
    await ack();
  });
  await slack.command('a');
  await slack.command('b');
  const open = (request) => client.views.open({ trigger_id: request.body.trigger_id, view });
  await open(seen[0]);
  await expect(open(seen[0])).rejects.toThrow('exchanged_trigger_id');
  clock.time += 3001;
  await expect(open(seen[1])).rejects.toThrow('expired_trigger_id');

  expect((await slack.submit(slack.modal('U0OPERATOR'), {})).ack).toMatchObject({ errors: { why: 'Say why' } });
  await slack.submit(slack.modal('U0OPERATOR'), { why: 'repair' });
  expect(saved).toEqual([['7', 'repair']]);
  expect(slack.modal('U0OPERATOR')).toBeUndefined();
});

test('Home is published on opening, and its clicks have no response_url', async () => {
  const { slack, app, seen } = await startBot();
  app.event('app_home_opened', async ({ client, event }) => {
    await client.views.publish({ user_id: event.user, view: { type: 'home', blocks: [actions(button('Refresh'))] } });
  });
  await Promise.all([once(slack.events, 'change'), slack.openHome('U2')]);
  expect(textOf(slack.home('U2'))).toBe('[Refresh]');
  await slack.click(slack.home('U2'), 'Refresh');
  expect(seen[0].body).toMatchObject({ user: { id: 'U2' }, container: { type: 'view' } });
  expect(seen[0].body.response_url).toBeUndefined();
});

test('sockets take payloads in turn', async () => {
  const { slack } = await startSlack();
  await expect(slack.command('a')).rejects.toThrow('no socket');
  for (const name of ['one', 'two']) (await connectBolt(slack)).command('/aos', ({ ack }) => ack(name));
  const acks = [];
  for (let count = 0; count < 3; count += 1) acks.push((await slack.command('a')).ack.text);
  expect(acks).toEqual(['one', 'two', 'one']);
});

test.each(['dropSockets', 'silenceSockets'])('the real client reconnects after %s', async (disrupt) => {
  const { slack } = await startSlack();
  (await connectBolt(slack, { clientPingTimeout: 300 })).command('/aos', ({ ack }) => ack('back'));
  slack[disrupt]();
  expect(slack.sockets).toBe(0);
  await slack.whenConnected();
  expect((await slack.command('a')).ack).toEqual({ text: 'back' });
});

test('over HTTP, Bolt accepts the signature only with the right secret', async () => {
  const { slack } = await startSlack();
  const receiver = new HTTPReceiver({ signingSecret: 'secret', logger: quiet });
  const app = new App({ token: slack.botToken, receiver, logger: quiet, clientOptions: { slackApiUrl: slack.apiUrl } });
  app.command('/aos', ({ ack, body }) => ack(body.text));
  const server = await app.start({ host: '127.0.0.1', port: 0 });
  onTestFinished(async () => void (await app.stop()));
  const url = `http://127.0.0.1:${server.address().port}/slack/events`;
  slack.useHttp(url, 'secret');
  expect((await slack.command('ping')).ack).toEqual({ text: 'ping' });
  slack.useHttp(url, 'other');
  await expect(slack.command('ping')).rejects.toThrow('401');
});
