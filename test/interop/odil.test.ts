import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { NM_CLASS, makeFile } from '../support/objects.js';
import { UID } from '../support/raw-peer.js';
import { digest, retrieveByUid } from '../support/receiving.js';
import { recordStores } from '../support/record-stores.js';
import { startTestServer } from '../support/server.js';
import { needs, run, tempDir } from '../support/tools.js';

/** Debian installs Odil for this Python alone. */
const PYTHON = '/usr/bin/python3';

const SENDER = `
import sys, odil
port, title, syntax, *files = sys.argv[1:]
Context = odil.AssociationParameters.PresentationContext
association = odil.Association()
association.set_peer_host('127.0.0.1')
association.set_peer_port(int(port))
association.update_parameters().set_calling_ae_title('ODIL').set_called_ae_title(title).set_presentation_contexts([
    Context(1, '${UID.verification}', ['${UID.implicit}'], Context.Role.SCU),
    Context(3, '${NM_CLASS}', [syntax], Context.Role.SCU),
])
association.associate()
echo = odil.EchoSCU(association)
echo.set_affected_sop_class('${UID.verification}')
echo.echo()
for path in files:
    data_set = odil.Reader.read_file(path)[1]
    store = odil.StoreSCU(association)
    store.set_affected_sop_class(data_set)
    store.store(data_set)
association.release()
`;

const server = await startTestServer();

const odil = (port: number, ...args: string[]) => run(PYTHON, ['-c', SENDER, String(port), ...args]);

needs(PYTHON)('Odil', () => {
  test.each([UID.implicit, UID.explicit, UID.big])('echoes and stores in %s', async (syntax) => {
    const files = [1, 5].map((NumberOfFrames) => {
      const path = join(tempDir(), 'image.dcm');
      writeFileSync(path, makeFile({ Rows: 256, Columns: 512, NumberOfFrames }));
      return path;
    });
    const sendTo = async (port: number) =>
      expect(await odil(port, 'PHOTOPEAK', syntax, ...files)).toMatchObject({ code: 0, stderr: '' });
    await sendTo(server.dicomPort);
    const sent = await recordStores(sendTo);
    expect(sent).toHaveLength(2);
    for (const { instance, data } of sent) {
      const stored = await retrieveByUid(server, instance);
      expect([stored?.syntax, digest(stored?.data)]).toEqual([syntax, digest(data)]);
    }
  });

  test('understands a rejection', async () => {
    const { code, stderr } = await odil(server.dicomPort, 'ELSEWHERE', UID.implicit);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/rejected/i)]);
  });
});
