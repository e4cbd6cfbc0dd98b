import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { clientFor, section, startSlack } from '../../support/stand-in-clients.js';

const channel = 'C0ALERTS';
const metadata = { event_type: 'card', event_payload: { id: 1 } };
const texts = (messages) => messages.map((message) => message.text);

test('an edit with text alone drops the blocks and keeps the metadata', async () => {
  const { slack, client } = await startSlack();
  const { ts } = await client.chat.postMessage({
    channel: '#plant-alerts',
    text: 'a',
    blocks: [section('a')],
    metadata,
  });
  await client.chat.update({ channel, ts, text: 'b' });
  expect(slack.messages(channel)).toMatchObject([{ text: 'b', blocks: [], metadata, edits: 1 }]);
  slack.deleteMessage(channel, ts);
  await expect(client.chat.update({ channel, ts, text: 'c' })).rejects.toThrow('message_not_found');
});

test('history holds top-level messages and broadcasts, in pages and within bounds', async () => {
  const { slack, client } = await startSlack({ rateLimits: false });
  const { ts } = await client.chat.postMessage({ channel, text: 'parent', metadata });
  await client.chat.postMessage({ channel, text: 'quiet', thread_ts: ts });
  await client.chat.postMessage({ channel, text: 'loud', thread_ts: ts, reply_broadcast: true });
  await client.chat.postMessage({ channel, text: 'last' });
  const pages = async (method, args) => {
    const found = [];
    for await (const page of client.paginate(method, { channel, ...args })) found.push(texts(page.messages));
    return found;
  };

  expect(await pages('conversations.history', { limit: 2 })).toEqual([['last', 'loud'], ['parent']]);
  expect(await pages('conversations.history', { oldest: ts })).toEqual([['last', 'loud']]);
  expect(await pages('conversations.replies', { ts, limit: 1 })).toEqual([
    ['parent', 'quiet'],
    ['parent', 'loud'],
  ]);
  expect(texts(slack.messages(channel))).toEqual(['parent', 'last']);

  const lookUp = async (args) =>
    (await client.conversations.history({ channel, latest: ts, inclusive: true, ...args })).messages;
  expect((await lookUp({}))[0].metadata).toEqual({ event_type: 'card' });
  expect((await lookUp({ include_all_metadata: true }))[0].metadata).toEqual(metadata);
});

test('checks tokens, scopes and channels', async () => {
  const { slack, client } = await startSlack();
  const post = (to) => client.chat.postMessage({ channel: to, text: 't' });
  slack.addChannel('C0OLD', 'old', { isArchived: true });
  slack.addChannel('C0SECRET', 'secret', { isPrivate: true, isMember: false });
  await expect(clientFor(slack, 'xoxb-wrong').auth.test()).rejects.toThrow('invalid_auth');
  await expect(post('C0OFFICE')).rejects.toThrow('not_in_channel');
  await expect(post('C0OLD')).rejects.toThrow('is_archived');
  await expect(post('C0SECRET')).rejects.toThrow('channel_not_found');
  const { channels } = await client.users.conversations({ exclude_archived: true });
  expect(channels.map(({ name }) => name)).toEqual(['plant-alerts', 'pump-crew']);

  slack.scopes = ['commands'];
  expect((await client.auth.test()).response_metadata.scopes).toEqual(['commands']);
  await expect(post(channel)).rejects.toThrow('missing_scope');
});

test('a broken limit is a violation, and a refused block type is not', async () => {
  const { slack, client } = await startSlack({ rateLimits: false });
  const post = (args) => client.chat.postMessage({ channel, text: 't', ...args });
  await expect(post({ blocks: [section('')] })).rejects.toThrow('invalid_blocks');
  await expect(post({ blocks: Array(4).fill(section('x'.repeat(3000))) })).rejects.toThrow('msg_blocks_too_long');
  await expect(post({ metadata: { ...metadata, event_type: 'a.b' } })).rejects.toThrow('invalid_metadata_format');
  slack.refusedBlockTypes.add('divider');
  await expect(post({ blocks: [{ type: 'divider' }] })).rejects.toThrow('invalid_blocks');
  expect(slack.violations).toHaveLength(3);
  expect(slack.allMessages()).toEqual([]);
});

test('a channel takes a burst of three posts, then one a second', async () => {
  const { client, clock } = await startSlack();
  const post = (to = channel) => client.chat.postMessage({ channel: to, text: 't' });
  for (let count = 0; count < 3; count += 1) await post();
  await expect(post()).rejects.toMatchObject({ retryAfter: 1 });
  await post('C0PUMPS');
  clock.time += 1000;
  await post();
  await expect(post()).rejects.toMatchObject({ retryAfter: 1 });
});

test('edits are limited to fifty a minute', async () => {
  const { slack, client, clock } = await startSlack();
  const { ts } = await client.chat.postMessage({ channel, text: 't' });
  const edit = () => client.chat.update({ channel, ts, text: 'u' });
  for (let count = 0; count < 50; count += 1) await edit();
  clock.time += 20_000;
  await expect(edit()).rejects.toMatchObject({ retryAfter: 40 });
  clock.time += 40_000;
  await edit();
  expect(slack.messages(channel)[0].edits).toBe(51);
});

test('an upload becomes a message in the thread, byte for byte', async () => {
  const { slack, client } = await startSlack();
  const { ts } = await client.chat.postMessage({ channel, text: 't' });
  const file = Buffer.from([0x89, 0x50, 0, 13, 10, 255]);
  await client.filesUploadV2({ channel_id: channel, thread_ts: ts, file, filename: 'a.png', title: 'A' });
  expect(slack.thread(channel, ts)).toMatchObject([{ files: [{ name: 'a.png', title: 'A', bytes: file }] }]);
  expect((await client.conversations.replies({ channel, ts })).messages[1].files).toMatchObject([{ name: 'a.png' }]);
});

test('the webhook posts an attachment to the alerts channel', async () => {
  const { slack } = await startSlack();
  const called = once(slack.events, 'call');
  const response = await fetch(slack.webhookUrl, {
    method: 'POST',
    body: JSON.stringify({ attachments: [{ title: 'FIRING' }] }),
  });
  expect(await response.text()).toBe('ok');
  expect(await called).toMatchObject([{ method: 'webhook' }]);
  expect(texts(slack.messages(channel))).toEqual(['FIRING']);
});

describe('faults', () => {
  test.each([
    [{ kind: 'status', status: 503 }, 0],
    [{ kind: 'status', status: 429, retryAfter: 7 }, 0],
    [{ kind: 'error', error: 'internal_error' }, 0],
    [{ kind: 'reset' }, 0],
    [{ kind: 'garbage' }, 0],
    [{ kind: 'lost-reply' }, 1],
  ])('%o fails once and stores %i', async (fault, stored) => {
    const { slack, client } = await startSlack();
    slack.fail('chat.postMessage', fault);
    await expect(client.chat.postMessage({ channel, text: 't' })).rejects.toThrow();
    expect(slack.messages(channel)).toHaveLength(stored);
    await client.chat.postMessage({ channel, text: 't' });
    expect(slack.calls.map((call) => call.outcome)).toEqual([fault.kind, 'ok']);
  });

  test('a held call is applied before its reply is sent', async () => {
    const { slack, client } = await startSlack();
    const gate = new EventTarget();
    slack.fail('*', { kind: 'hold', until: once(gate, 'open') });
    const order = [];
    const held = client.chat.postMessage({ channel, text: 't' }).then(() => order.push('reply'));
    await once(slack.events, 'change');
    order.push(...texts((await client.conversations.history({ channel })).messages));
    gate.dispatchEvent(new Event('open'));
    await held;
    expect(order).toEqual(['t', 'reply']);
  });

  test('a lasting fault spares other arguments, and can be removed', async () => {
    const { slack, client } = await startSlack();
    const post = (to) => client.chat.postMessage({ channel: to, text: 't' }).catch(() => {});
    const remove = slack.fail('*', { kind: 'reset' }, { times: Infinity, when: (args) => args.channel === channel });
    for (const to of [channel, 'C0PUMPS', channel]) await post(to);
    remove();
    await post(channel);
    slack.chooseFault = () => ({ kind: 'garbage' });
    await post(channel);
    expect(slack.calls.map((call) => call.outcome)).toEqual(['reset', 'ok', 'reset', 'ok', 'garbage']);
  });
});
