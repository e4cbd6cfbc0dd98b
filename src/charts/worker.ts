import { parentPort } from 'node:worker_threads';
import { drawPicture } from './draw/draw-picture.js';
import type { Picture } from './picture.js';

// A throw ends this thread, and the painter passes it on and starts another.
parentPort?.on('message', (picture: Picture) => parentPort?.postMessage(drawPicture(picture)));
