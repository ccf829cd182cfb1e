import type { UploadResult } from '../../server/contract/archive.js';
import { unreachable } from './request-error.js';
import { apiUrl, refusalOf } from './request.js';

/** Uses XMLHttpRequest, because `fetch` reports no upload progress. */
export async function uploadFile(
  { path, file }: { path: string; file: Blob },
  onProgress: (sentBytes: number) => void,
  signal: AbortSignal,
): Promise<UploadResult> {
  const request = new XMLHttpRequest();
  const abort = (): void => request.abort();
  signal.addEventListener('abort', abort);
  await new Promise((ended) => {
    request.onloadend = ended;
    request.upload.onprogress = (event) => onProgress(event.loaded);
    request.open('POST', apiUrl('/uploads', { name: path.slice(-1024) }));
    request.setRequestHeader('Content-Type', 'application/octet-stream');
    request.send(file);
  });
  signal.removeEventListener('abort', abort);

  if (request.status === 0) throw unreachable();
  if (request.status >= 300) throw refusalOf('/uploads', request.status, request.responseText);
  return JSON.parse(request.responseText) as UploadResult;
}
