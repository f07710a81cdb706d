import { cleanUp } from './app.js';

export const mochaHooks = { afterEach: cleanUp };
