/** A camera made of outside programs: DCMTK reads the worklist, and Odil reports the steps. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import type { Dataset } from '../../server/dicom/dataset.js';
import { MPPS } from './exams.js';
import { UID } from './raw-peer.js';
import { run, tempDir } from './tools.js';

/** Debian installs Odil for this Python alone. */
export const PYTHON = '/usr/bin/python3';

const REPORTER = `
import sys, odil
port, syntax, operation, uid = sys.argv[1:]
Context = odil.AssociationParameters.PresentationContext
association = odil.Association()
association.set_peer_host('127.0.0.1')
association.set_peer_port(int(port))
association.update_parameters().set_calling_ae_title('CAMERA').set_called_ae_title('PHOTOPEAK').set_presentation_contexts(
    [Context(1, '${MPPS}', [syntax], Context.Role.SCU)])
association.associate()
data_set = odil.from_json(sys.stdin.read())
if operation == 'create':
    request = odil.messages.NCreateRequest(1, '${MPPS}', data_set)
    request.set_affected_sop_instance_uid(uid)
else:
    request = odil.messages.NSetRequest(1, '${MPPS}', uid, data_set)
association.send_message(request, '${MPPS}')
print(odil.messages.Response(association.receive_message()).get_status())
association.release()
`;

/** Resolves with the status of the response. */
export async function reportStep(
  port: number,
  operation: 'create' | 'set',
  uid: string,
  step: Dataset,
  syntax = UID.implicit,
) {
  const result = await run(PYTHON, ['-c', REPORTER, String(port), syntax, operation, uid], {
    input: JSON.stringify(step),
  });
  expect(result).toMatchObject({ code: 0, stderr: '' });
  return Number(result.stdout);
}

/** Each answer as DCMTK understands it, in DICOM JSON. */
export async function findWorklist(port: number, ...args: string[]): Promise<Dataset[]> {
  const cwd = tempDir();
  const result = await run(
    'findscu',
    ['-W', '-X', '-aet', 'CAMERA', '-aec', 'PHOTOPEAK', '127.0.0.1', String(port), ...args],
    { cwd },
  );
  expect(result).toMatchObject({ code: 0, stderr: expect.not.stringMatching(/^[EWF]:/m) });
  const answers = [];
  for (const name of readdirSync(cwd).sort())
    answers.push(JSON.parse((await run('dcm2json', [join(cwd, name)])).stdout));
  return answers;
}
