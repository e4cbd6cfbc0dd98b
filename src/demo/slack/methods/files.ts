import { asText, type JsonObject, objectsIn } from '../../json.js';
import { messageProblems, POST_TEXT_BYTES } from '../limits.js';
import { Refusal } from '../refusal.js';
import type { UploadedFile } from '../types.js';
import { contentOf, wireFile } from '../wire-format.js';
import type { Workspace } from '../workspace.js';
import { type Methods, writableChannel } from './method.js';

/** The step between the two methods: the bytes arrive at the upload URL. */
export function receiveUpload(workspace: Workspace, id: string, bytes: Buffer): JsonObject {
  const upload = workspace.uploads.get(id);
  if (!upload) throw new Refusal('file_not_found');
  upload.bytes = bytes;
  return {};
}

function uploadedFile(workspace: Workspace, file: JsonObject): UploadedFile {
  const id = asText(file.id);
  const upload = workspace.uploads.get(id);
  if (!upload?.bytes) throw new Refusal('file_not_found');
  return { id, name: upload.name, title: asText(file.title) || upload.name, bytes: upload.bytes };
}

export const fileMethods: Methods = {
  'files.getUploadURLExternal': {
    scope: 'files:write',
    perMinute: 100,
    run(workspace, args) {
      if (!args.filename || !(Number(args.length) > 0)) throw new Refusal('invalid_arguments');
      const id = workspace.newId('F');
      workspace.uploads.set(id, { name: asText(args.filename) });
      return { file_id: id, upload_url: `${workspace.origin}/upload/${id}` };
    },
  },
  'files.completeUploadExternal': {
    scope: 'files:write',
    perMinute: 100,
    run(workspace, args) {
      const files = objectsIn(args.files).map((file) => uploadedFile(workspace, file));
      if (files.length === 0) throw new Refusal('invalid_arguments');
      if (args.channel_id !== undefined) {
        const channel = writableChannel(workspace, args.channel_id).id;
        const comment = { text: args.initial_comment, blocks: args.blocks };
        const problems = messageProblems(comment, POST_TEXT_BYTES).filter((problem) => problem.code !== 'no_text');
        workspace.admit('files.completeUploadExternal', problems, args.blocks);
        workspace.store.post({ channel, ...contentOf(comment), threadTs: asText(args.thread_ts) || undefined, files });
      }
      for (const file of files) workspace.uploads.delete(file.id);
      return { files: files.map(wireFile) };
    },
  },
};
