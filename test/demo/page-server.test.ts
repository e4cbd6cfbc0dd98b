import { once } from 'node:events';
import { get } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startDemoPage } from '../../src/demo/page-server.js';
import { actions, button, connectBolt, startSlack } from '../support/stand-in-clients.js';

async function startPage() {
  const world = await startSlack();
  const scenario = { id: 'flood', label: 'Flood', start: vi.fn() };
  const page = await startDemoPage({ slack: world.slack, scenarios: [scenario] });
  onTestFinished(() => page.close());
  const act = (user, body, headers = {}) =>
    fetch(`${page.url}act?user=${user}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
    });
  return { ...world, url: page.url, scenario, act };
}

async function* snapshots(url, user) {
  let pending = '';
  for await (const chunk of (await fetch(`${url}events?user=${user}`)).body.pipeThrough(new TextDecoderStream())) {
    const events = (pending + chunk).split('\n\n');
    pending = events.pop();
    for (const event of events) yield JSON.parse(event.slice('data: '.length));
  }
}

test('serves a page that says it is a simulation, and no other file', async () => {
  const { url } = await startPage();
  expect(await (await fetch(url)).text()).toContain('Simulation.');
  expect((await fetch(`${url}..%2F..%2Fpackage.json`)).status).toBe(404);
});

test('refuses a foreign Host or Origin', async () => {
  const { url, act, scenario } = await startPage();
  const [response] = await once(get(url, { headers: { host: 'elsewhere.invalid' } }), 'response');
  expect(response.resume().statusCode).toBe(403);
  const start = (origin) => act('U0OPERATOR', { type: 'scenario', id: 'flood' }, { origin });
  expect((await start('http://elsewhere.invalid')).status).toBe(403);
  expect(scenario.start).not.toHaveBeenCalled();
  await start(new URL(url).origin);
  expect(scenario.start).toHaveBeenCalledOnce();
});

test('streams changes, and shows an ephemeral only to its reader', async () => {
  const { url, client } = await startPage();
  const texts = async (feed) => (await feed.next()).value.messages.map((message) => message.text);
  await client.chat.postEphemeral({ channel: 'C0ALERTS', user: 'U0ENGINEER', text: 'private' });
  expect(await texts(snapshots(url, 'U0ENGINEER'))).toEqual(['private']);
  const feed = snapshots(url, 'U0OPERATOR');
  let seen = await texts(feed);
  await client.chat.postMessage({ channel: 'C0ALERTS', text: 'public' });
  while (seen.length === 0) seen = await texts(feed);
  expect(seen).toEqual(['public']);
});

test('a click reaches the bot as the chosen person, from the right one of two like buttons', async () => {
  const { slack, client, act } = await startPage();
  const clicks = [];
  (await connectBolt(slack)).action('Open', async ({ ack, body, action }) => {
    clicks.push([body.user.id, body.user.team_id, action.value]);
    await ack();
  });
  const blocks = [actions(button('Open', '1')), actions(button('Open', '2'))];
  const { ts } = await client.chat.postMessage({ channel: 'C0ALERTS', text: 't', blocks });
  const click = async (value) =>
    (await act('U0GUEST', { type: 'click', place: ts, label: 'Open', actionId: 'Open', value })).json();
  expect(await click('2')).toEqual({});
  expect((await click('3')).problem).toMatch(/changed/);
  expect(clicks).toEqual([['U0GUEST', 'T0OUTSIDE', '2']]);
});
