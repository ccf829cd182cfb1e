import { expect, it } from 'vitest';
import { newUid } from '../../server/dicom/uid.js';
import { auditOf, conflictsOf, filesIn } from '../support/archive.js';
import { bytesOf, post } from '../support/dicomweb.js';
import { makeFile } from '../support/objects.js';
import { startTestServer } from '../support/server.js';

const server = await startTestServer();

async function studyUnderTwoPatients() {
  const StudyInstanceUID = newUid();
  const files = ['A', 'B'].map((PatientID) => makeFile({ StudyInstanceUID, PatientID, PatientBirthDate: '19700131' }));
  const [known, received] = await server.store(...files);
  return { known: known!, received: received! };
}

it('shows a conflict on both studies until a person dismisses it, and does not raise it again', async () => {
  const { known, received } = await studyUnderTwoPatients();
  const [conflict] = await conflictsOf(server);
  expect(conflict).toMatchObject({
    ...{ subject: known.studyUid, studyId: received.studyId, otherStudyId: known.studyId },
    ...{ known: 'Phantom^Test, ID A, born 19700131', received: 'Phantom^Test, ID B, born 19700131' },
  });
  for (const { studyId, seriesUid } of [known, received]) {
    const { conflicts, viewerUrl } = await server.api(`/studies/${studyId}`);
    expect(conflicts).toEqual([conflict]);
    expect(new URL(viewerUrl, server.url).searchParams.get('SeriesInstanceUIDs')).toBe(seriesUid);
  }

  await server.api(`/conflicts/${conflict!.id}/dismiss`, 'POST');
  await expect(server.api(`/conflicts/${conflict!.id}/dismiss`, 'POST')).rejects.toThrow('404');
  await server.store(makeFile({ StudyInstanceUID: known.studyUid, PatientID: 'B' }));
  expect(await conflictsOf(server)).toEqual([]);
  expect(await server.api(`/studies/${received.studyId}`)).toMatchObject({ conflicted: false, instanceCount: 2 });
  expect(await auditOf(server, 'text=B&action=changed')).toMatchObject([
    { detail: expect.stringContaining('Kept both') },
  ]);
});

it('lists a dismissed conflict again when a third series claims the instance', async () => {
  const uids = { StudyInstanceUID: newUid(), SOPInstanceUID: newUid() };
  await server.store(makeFile(uids), makeFile(uids));
  await server.api(`/conflicts/${(await conflictsOf(server))[0]!.id}/dismiss`, 'POST');
  const [third] = await server.store(makeFile(uids));
  expect(await conflictsOf(server)).toMatchObject([{ received: `Series ${third!.seriesUid}` }]);
  await server.api(`/studies/${third!.studyId}`, 'DELETE');
});

it.each(['known', 'received'] as const)(
  'settles a conflict when the %s side is deleted, and keeps the other',
  async (side) => {
    const sides = await studyUnderTwoPatients();
    await server.api(`/studies/${sides[side].studyId}`, 'DELETE');
    expect(await conflictsOf(server)).toEqual([]);
    const { studyId } = side === 'known' ? sides.received : sides.known;
    expect(await server.api(`/studies/${studyId}`)).toMatchObject({ instanceCount: 1, conflicted: false });
  },
);

it('lets an admin see, download and delete what was set aside, and audits that', async () => {
  const cut = makeFile({ SOPInstanceUID: '1.2' }).subarray(0, -1);
  expect((await post(server, '/api/uploads', 'application/dicom', cut)).status).toBe(422);
  const { items } = await server.api('/set-aside');
  expect(items).toMatchObject([
    {
      sopInstanceUid: '1.2',
      sopClassName: expect.stringContaining('Nuclear'),
      reason: expect.stringContaining('Truncated'),
    },
  ]);
  const path = `/set-aside/${items[0].id}`;
  expect(await bytesOf(await server.fetch(`/api${path}/file`))).toEqual(cut);
  await server.api(path, 'DELETE');
  expect((await server.fetch(`/api${path}/file`)).status).toBe(404);
  expect(filesIn(server, 'set-aside')).toEqual([]);
  const entries = (await auditOf(server, '')).filter(({ detail }) => detail.startsWith('Set-aside'));
  expect(entries.map(({ action }) => action)).toEqual(['exported', 'deleted']);
});

it.each([
  ['GET', '/conflicts', 'viewer'],
  ['POST', '/conflicts/1/dismiss', 'viewer'],
  ['GET', '/set-aside', 'technologist'],
  ['GET', '/set-aside/1/file', 'technologist'],
  ['DELETE', '/set-aside/1', 'technologist'],
] as const)('refuses %s %s to a %s', async (method, path, role) => {
  expect((await server.fetch(`/api${path}`, { method }, role)).status).toBe(403);
});
