import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, jest } from '@jest/globals';
import { ConfigError, loadConfig } from 'safer-singletons/config';
import { z } from 'zod';
import { rejection } from '../support.js';

export const FORMATS = ['json', 'yaml', 'toml'] as const;
export const anything = z.any();

export const folder = realpathSync(mkdtempSync(join(tmpdir(), 'config-test-')));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

export function save(name, content) {
  const path = join(folder, name);
  writeFileSync(path, content);
  return path;
}

/** What a real file of this format and content gives. */
export function load(format, content, schema: any = anything, options = {}): Promise<any> {
  return loadConfig(save(`app.${format}`, content), schema, options);
}

export async function failure(loading): Promise<ConfigError> {
  const error = await rejection(loading);
  expect(error).toBeInstanceOf(ConfigError);
  return error;
}

/** Matches an error by its code, its place and the words that name its cause. */
export function syntaxError(line, column, cause) {
  return { code: 'SYNTAX', line, column, message: expect.stringContaining(cause) };
}

/** The process warnings of this test, from now on. */
export function watchWarnings() {
  const warnings: unknown[] = [];
  jest.spyOn(process, 'emitWarning').mockImplementation((warning) => void warnings.push(warning));
  return warnings;
}
afterEach(() => void jest.restoreAllMocks());

const servers = new Set<Server>();
afterEach(() => {
  for (const server of servers) server.close().closeAllConnections();
  servers.clear();
});

type Answer = (response: ServerResponse, request: IncomingMessage) => unknown;

/** Starts a server on loopback for the length of one test, and gives its port. */
export async function listen(server) {
  servers.add(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

/** A real server for the length of one test. It gives the answers in turn, and repeats the last. */
export async function serve(...answers: Answer[]) {
  const requests: IncomingMessage[] = [];
  const server = createServer((request, response) => {
    requests.push(request);
    answers[Math.min(requests.length, answers.length) - 1](response, request);
  });
  const port = await listen(server);
  return { server, port, url: `http://127.0.0.1:${port}`, requests };
}

export function answer(status, headers = {}, body: string | Buffer = ''): Answer {
  return (response) => response.writeHead(status, headers).end(body);
}

export const ok = answer(200, {}, '{"port": 80}');

/** Resolves once the client has let go of the connection that carried this request. */
export async function hungUp({ socket }: IncomingMessage) {
  if (!socket.closed) await new Promise((resolve) => socket.once('close', resolve));
}
