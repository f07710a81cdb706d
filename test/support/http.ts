import { request } from 'node:http';
import { ROLES } from '../../src/domain/access/session.js';
import { openApp } from './app.js';

export function recordingLogger() {
  const lines = [];
  const note = (message) => lines.push(message);
  return { lines, debug: note, info: note, warn: note, error: note };
}

export function clientFor(base, token) {
  const call = (path, { headers, ...init } = {}) =>
    fetch(new URL(path, base), {
      ...init,
      headers: { ...(token && { Authorization: `Bearer ${token}` }), ...headers },
    });
  const post = (path, body = {}, headers = {}) =>
    call(`api/${path}`, { method: 'POST', body: JSON.stringify(body), headers });
  /** Gives the result, or throws the problem as an error. */
  const result = (bus) => async (name, fields, headers) => {
    const response = await post(`${bus}/${name}`, fields, headers);
    const body = await response.json();
    if (response.ok) return body;
    throw Object.assign(new Error(body.detail), body);
  };
  return { call, post, dispatch: result('commands'), ask: result('queries') };
}

/** An app that serves on loopback, with a client that has every role. */
export async function openServer(options) {
  const logger = recordingLogger();
  const opened = await openApp({ http: { port: 0 }, logger, ...options });
  const { app, s } = opened;
  const base = app.web.getBaseURL();
  const as = async (agent, roles, more) => {
    await app.access.saveAgent(s, { agent, roles });
    const issued = await app.access.issueToken(s, agent, more);
    return { ...clientFor(base, issued.token), ...issued };
  };
  return { ...opened, base, logger, as, client: await as('root', [...ROLES]) };
}

/** A GET whose path goes out as written, which fetch would tidy up. */
export function rawGet({ port }, path) {
  return new Promise((resolve, reject) => {
    request({ host: '127.0.0.1', port, path }, async (response) => {
      resolve({ status: response.statusCode, text: Buffer.concat(await response.toArray()).toString() });
    })
      .on('error', reject)
      .end();
  });
}
