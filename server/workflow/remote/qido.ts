/** QIDO-RS as user, through dicomweb-client. */
import type { IncomingHttpHeaders } from 'node:http';
import dicomwebClient from 'dicomweb-client';
import type { Context } from '../../context.js';
import type { Page } from '../../contract/common.js';
import type { Device } from '../../contract/devices.js';
import { valueText, type Dataset } from '../../dicom/dataset.js';
import { Fault } from '../../errors.js';
import { tolerantDataset } from './json.js';
import { faultOfStatus, readText, webRequest } from './web.js';

const ANSWER_MS = 60_000;

type Search = (options: {
  studyInstanceUID?: string;
  queryParams: Record<string, string>;
  request: { instance: Exchange };
}) => Promise<unknown>;

interface Library {
  api: {
    DICOMwebClient: new (options: { url: string; verbose: boolean }) => {
      searchForStudies: Search;
      searchForSeries: Search;
    };
  };
}

/** Searches for studies or, given a study's UID, for its series. */
export async function qido(
  ctx: Context,
  device: Device,
  keys: Dataset,
  limit: number,
  studyUid?: string,
): Promise<Page<Dataset>> {
  const client = new (dicomwebClient as unknown as Library).api.DICOMwebClient({ url: '/', verbose: false });
  const matching = Object.entries(keys).flatMap(([tag, { Value }]) =>
    Value ? [[tag, Value.map(valueText).join(',')] as const] : [],
  );
  const queryParams = {
    ...Object.fromEntries(matching),
    includefield: Object.keys(keys).join(','),
    limit: String(limit + 1),
  };
  const exchange = new Exchange(ctx, device);
  const options = { studyInstanceUID: studyUid, queryParams, request: { instance: exchange } };
  const found = await (studyUid ? client.searchForSeries(options) : client.searchForStudies(options)).catch(() => {
    throw exchange.failure ?? faultOfStatus(device, exchange.status);
  });
  if (!Array.isArray(found) || !found.every((item) => typeof item === 'object' && item !== null)) throw notJson(device);
  // A server with a limit of its own says so in a warning (PS3.18 8.3.4.4.1).
  const cut = /additional results|exceeded the maximum/i.test(exchange.getResponseHeader('Warning') ?? '');
  return { items: found.slice(0, limit).map((item) => tolerantDataset(item)), more: found.length > limit || cut };
}

/**
 * As much of XMLHttpRequest as the library uses. Node has none, and the packages that supply one follow redirects with
 * the secret, know nothing of our certificates, and take an answer of any size.
 */
class Exchange {
  readyState = 0;
  status = 0;
  response: unknown;
  failure: Error | undefined;
  onreadystatechange: (() => void) | undefined;
  private path = '';
  private readonly sent: Record<string, string> = {};
  private received: IncomingHttpHeaders = {};

  constructor(
    private readonly ctx: Context,
    private readonly device: Device,
  ) {}

  open(_method: string, url: string): void {
    // A comma needs no escape, and some servers take a list only without one.
    this.path = url.replace(/^\/+/, '/').replaceAll('%2C', ',');
  }

  setRequestHeader(name: string, value: string): void {
    this.sent[name] = value;
  }

  getResponseHeader(name: string): string | null {
    return name === 'Content-Type' ? 'application/dicom+json' : (this.received[name.toLowerCase()]?.toString() ?? null);
  }

  getAllResponseHeaders(): string {
    return '';
  }

  send(): void {
    void this.exchange()
      .catch((error: Error) =>
        Object.assign(this, { failure: error instanceof SyntaxError ? notJson(this.device) : error, status: 0 }),
      )
      .finally(() => {
        this.readyState = 4;
        this.onreadystatechange?.();
      });
  }

  private async exchange(): Promise<void> {
    const response = await webRequest(this.ctx, this.device, this.path, { headers: this.sent, idleMs: ANSWER_MS });
    const text = await readText(response, this.device);
    [this.status, this.received] = [response.statusCode ?? 0, response.headers];
    if (this.status === 200) this.response = JSON.parse(text || '[]');
  }
}

function notJson({ aeTitle }: Device): Fault {
  return new Fault('refused', `${aeTitle} did not answer with DICOM JSON: check its DICOMweb address`);
}
