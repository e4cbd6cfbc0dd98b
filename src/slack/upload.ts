import type { WebClient } from '@slack/web-api';
import { clip } from '../text/clip.js';
import { escapeText } from './messages/blocks.js';

export interface Upload {
  client: WebClient;
  channel: string;
  threadTs: string | undefined;
  title: string;
  extension: string;
}

export async function uploadFile({ client, channel, threadTs, title, extension }: Upload, file: Buffer): Promise<void> {
  const stem = title
    .replace(/[^a-z0-9]+/gi, '-')
    .replace(/^-|-$/g, '')
    .slice(0, 80)
    .toLowerCase();
  const details = {
    file,
    filename: `${stem || 'aos'}.${extension}`,
    title: escapeText(clip(title, 100)),
    channel_id: channel,
  };
  await client.filesUploadV2(threadTs ? { ...details, thread_ts: threadTs } : details);
}
