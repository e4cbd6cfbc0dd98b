import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../support/postgres-cluster.js';

export interface Alertmanager {
  /** Sends a new alert. Resolves with the moment at which the request had been written. */
  fire(name: string): Promise<number>;
  stop(): void;
}

/** Debian's prometheus-alertmanager, posting each alert at once with its default Slack template. */
export async function startAlertmanager(folder: string, webhookUrl: string): Promise<Alertmanager> {
  const config = join(folder, 'alertmanager.json');
  const receivers = [
    {
      name: 'slack',
      slack_configs: [{ api_url: webhookUrl, channel: '#plant-alerts', text: '{{ .CommonAnnotations.summary }}' }],
    },
  ];
  writeFileSync(
    config,
    JSON.stringify({ route: { receiver: 'slack', group_by: ['...'], group_wait: '0s' }, receivers }),
  );
  const address = `127.0.0.1:${await freePort()}`;
  const flags = [
    `--config.file=${config}`,
    `--storage.path=${join(folder, 'alertmanager')}`,
    `--web.listen-address=${address}`,
    '--cluster.listen-address=',
  ];
  const child = spawn('prometheus-alertmanager', flags, { stdio: 'ignore' });
  await once(child, 'spawn').catch(() => {
    throw new Error('The comparison needs Alertmanager: apt-get install prometheus-alertmanager');
  });
  process.on('exit', () => child.kill());
  while (!(await fetch(`http://${address}/-/ready`).catch(() => null))?.ok) await sleep(100);
  return {
    fire: (name) =>
      new Promise((resolve, reject) => {
        const body = JSON.stringify([
          { labels: { alertname: name }, annotations: { summary: 'Stop the machine and inspect it.' } },
        ]);
        const options = { method: 'POST', headers: { 'content-type': 'application/json' } };
        const outgoing = request(`http://${address}/api/v2/alerts`, options, (response) => response.resume());
        outgoing.on('error', reject).end(body, () => resolve(performance.now()));
      }),
    stop: () => void child.kill(),
  };
}
