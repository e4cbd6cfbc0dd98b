import { startAnalyticsOsStandIn } from '../../src/demo/analyticsos/stand-in.js';
import { analyticsOsEnvironment } from '../../src/demo/stand-in-settings.js';
import { plantBody } from './plant.js';

// Serves the plant's API from a separate process, so that building bodies never delays the process that takes timings.
const newest = Date.now();
const api = await startAnalyticsOsStandIn();
api.generate = (from, to, user, includes) => plantBody({ from, to, user, includes }, { newest });
process.on('message', () => process.send?.(api.requests.splice(0)));
process.on('disconnect', () => process.exit());
process.send?.(analyticsOsEnvironment(api));
