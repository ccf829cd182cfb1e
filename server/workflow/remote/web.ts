/** HTTP requests to another archive's DICOMweb service. */
import { once } from 'node:events';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { pipeline } from 'node:stream/promises';
import { rootCertificates } from 'node:tls';
import { webSecretOf } from '../../access/devices.js';
import type { Context } from '../../context.js';
import type { Device } from '../../contract/devices.js';
import { describeNetworkError } from '../../dimse/scu/associate.js';
import { Fault, asFault } from '../../errors.js';
import { Doubtful, Unreachable } from '../../jobs/job.js';
import { MB } from '../../limits.js';

const MAX_JSON_BYTES = 32 * MB;

export interface WebRequest {
  method?: string;
  headers: Record<string, string>;
  body?: AsyncIterable<Uint8Array>;
  signal?: AbortSignal;
  idleMs?: number;
}

/** `path` is below the device's root. Redirects are not followed, so its secret goes to no other server. */
export async function webRequest(
  ctx: Context,
  device: Device,
  path: string,
  { body, idleMs, ...options }: WebRequest,
): Promise<IncomingMessage> {
  const url = new URL(device.webUrl.replace(/\/+$/, '') + path);
  const { ca, ...identity } = ctx.tls;
  const request = (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, {
    ...options,
    ...identity,
    ca: ca && [ca, ...rootCertificates],
    headers: { ...options.headers, ...(await authorization(ctx, device)) },
    timeout: idleMs ?? ctx.settings.idleTimeout * 1000,
  });
  request.on('timeout', () => request.destroy(new Error('there was no answer')));
  // A late failure reaches whoever reads the response.
  request.on('error', () => undefined);
  let unreadable: Fault | undefined;
  const sent = body
    ? pipeline(body, request).catch((error: unknown) => void (unreadable = asFault(error)))
    : request.end();
  try {
    return ((await once(request, 'response')) as [IncomingMessage])[0];
  } catch (error) {
    if (sent instanceof Promise) await sent;
    throw (
      unreadable ?? new Unreachable(`Cannot reach ${device.aeTitle} at ${url.host}: ${describeNetworkError(error)}`)
    );
  }
}

export async function readText(response: IncomingMessage, device: Device): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of bodyOf(response, device)) {
    if ((size += chunk.length) > MAX_JSON_BYTES)
      throw new Fault('refused', `The answer from ${device.aeTitle} exceeds ${MAX_JSON_BYTES / MB} MB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

export async function* bodyOf(response: IncomingMessage, { aeTitle }: Device): AsyncGenerator<Buffer> {
  try {
    yield* response as AsyncIterable<Buffer>;
  } catch (error) {
    throw new Fault('unavailable', `The answer from ${aeTitle} broke off: ${describeNetworkError(error)}`);
  }
}

/** An unwanted HTTP status, as the Fault that tells the queue whether to try again. */
export function faultOfStatus({ aeTitle }: Device, status: number): Fault {
  const hints: Record<number, string> = {
    401: 'check its user and secret on the Devices page',
    403: 'our user or token may not do this',
    404: 'it has no such resource, or its DICOMweb address is wrong',
  };
  const hint = status >= 300 && status < 400 ? 'its DICOMweb address has moved' : hints[status];
  const message = `${aeTitle} answered HTTP ${status}${hint ? `: ${hint}` : ''}`;
  if ([408, 429, 502, 503, 504, 507].includes(status)) return new Fault('unavailable', message);
  return status >= 500 ? new Doubtful(message) : new Fault('refused', message);
}

async function authorization(ctx: Context, { id, webUser, webUrl }: Device): Promise<Record<string, string>> {
  const secret = (await webSecretOf(ctx.db, id, webUrl)) ?? '';
  if (webUser) return { Authorization: `Basic ${Buffer.from(`${webUser}:${secret}`).toString('base64')}` };
  return secret ? { Authorization: `Bearer ${Buffer.from(secret).toString('latin1')}` } : {};
}
