import { describe, expect, it, onTestFinished } from 'vitest';
import { onPostgres, startPostgresCluster } from '../../bench/support/postgres-cluster.js';
import { POSTGRES_URL } from '../support/databases.js';
import { PATIENTLY, terminalWithServices, withholdNextPost } from '../support/processes.js';
import { ALERTS, alert, manifest, textOf } from '../support/rig.js';

const LEADS = /now syncs and delivers/;
/** The documented bound on a takeover. The server's session timeout sets it, not the speed of this machine. */
const TAKEOVER = { timeout: 10_000, interval: 20 };

/** Two replicas that start together on an empty database. */
async function twoReplicas(env) {
  const shell = await terminalWithServices(env);
  const both = [shell.start(['run']), shell.start(['run'])];
  await Promise.all(both.map((replica) => replica.says(/has started/)));
  await shell.slack.whenConnected(2);
  const leaders = both.filter((replica) => LEADS.test(replica.output()));
  expect(leaders).toHaveLength(1);
  const raise = (node) => shell.api.add([manifest(Date.now(), { asset: node, alerts: [alert(node)] })]);
  const cards = () => shell.slack.messages(ALERTS).map((card) => textOf(card).match(/Alert · (\w+)/)?.[1]);
  return { ...shell, leader: leaders[0], follower: both.find((replica) => replica !== leaders[0]), raise, cards };
}

async function caughtMidPost({ slack, raise, cards }) {
  withholdNextPost(slack);
  raise('First');
  await expect.poll(cards, PATIENTLY).toEqual(['First']);
}

describe.runIf(POSTGRES_URL)('two replicas on PostgreSQL', () => {
  it('both answer, and a click on either reaches the one card', async () => {
    const { slack, api, raise, cards } = await twoReplicas();
    raise('First');
    await expect.poll(cards, PATIENTLY).toEqual(['First']);
    const [card] = slack.messages(ALERTS);
    // The stand-in gives payloads to its sockets in turn.
    for (const [label, shown] of [
      ['Acknowledge', 'Acknowledged by'],
      ['Undo', 'Needs acknowledging'],
    ]) {
      await slack.click(card, label);
      await expect.poll(() => textOf(card), PATIENTLY).toContain(shown);
    }
    for (const _turn of [1, 2]) expect(textOf(await (await slack.command('alerts')).firstReply())).toContain('1 open');
    expect([api.mostConcurrent, api.tokensIssued]).toEqual([1, 1]);
  });

  it('when the leader is killed mid-post, the other takes over with no card lost or doubled', async () => {
    const replicas = await twoReplicas();
    await caughtMidPost(replicas);
    await replicas.leader.kill('SIGKILL');
    replicas.raise('Second');
    await expect.poll(replicas.follower.output, TAKEOVER).toMatch(LEADS);
    await expect.poll(() => replicas.slack.messages(ALERTS)[0].edits, PATIENTLY).toBe(1);
    await expect.poll(replicas.cards, PATIENTLY).toEqual(['First', 'Second']);
  });

  it('when the leader freezes mid-post, the other takes over within the bound, and nothing is doubled when it resumes', async () => {
    const replicas = await twoReplicas();
    await caughtMidPost(replicas);
    replicas.leader.child.kill('SIGSTOP');
    replicas.raise('Second');
    await expect.poll(replicas.follower.output, TAKEOVER).toMatch(LEADS);
    await expect.poll(replicas.cards, PATIENTLY).toEqual(['First', 'Second']);
    replicas.leader.child.kill('SIGCONT');
    await replicas.leader.says(/Lost touch with PostgreSQL/);
    replicas.raise('Third');
    await expect.poll(replicas.cards, PATIENTLY).toEqual(['First', 'Second', 'Third']);
    expect(replicas.slack.calls.filter(({ method }) => method === 'chat.postMessage')).toHaveLength(3);
  });

  it('when the leader loses its connection, one of them leads again', async () => {
    const { settings, leader, follower, raise, cards } = await twoReplicas();
    await onPostgres(
      settings.DATABASE_URL,
      'select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()',
    );
    raise('First');
    await expect
      .poll(() => (leader.output() + follower.output()).match(new RegExp(LEADS, 'g')), TAKEOVER)
      .toHaveLength(2);
    await expect.poll(cards, PATIENTLY).toEqual(['First']);
  });

  it('ride out a crash and restart of the database, answering meanwhile', async () => {
    const cluster = await startPostgresCluster({ durable: false });
    onTestFinished(() => cluster.remove());
    const { slack, raise, cards, leader, follower } = await twoReplicas({ DATABASE_URL: cluster.url });
    let release;
    slack.fail('chat.postMessage', {
      kind: 'hold',
      until: new Promise((resolve) => {
        release = resolve;
      }),
    });
    raise('First');
    await expect.poll(cards, PATIENTLY).toEqual(['First']);
    cluster.halt();
    release();
    raise('Second');
    expect(textOf(await (await slack.command('alerts')).firstReply())).toContain('Something went wrong');
    cluster.start();
    await expect.poll(() => slack.messages(ALERTS)[0].edits, PATIENTLY).toBe(1);
    await expect.poll(cards, PATIENTLY).toEqual(['First', 'Second']);
    expect([leader.child.exitCode, follower.child.exitCode]).toEqual([null, null]);
  });
});
