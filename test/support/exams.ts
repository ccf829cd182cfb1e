/** Orders, and what a camera says about them. */
import type { Order } from '../../server/contract/schedule.js';
import { dataset, type Dataset } from '../../server/dicom/dataset.js';
import { readDataset } from '../../server/dicom/read/decode.js';
import { findSyntax } from '../../server/dicom/tables/transfer-syntaxes.js';
import { newUid } from '../../server/dicom/uid.js';
import { writeDataset } from '../../server/dicom/write/encode.js';
import { NM_CLASS, uidsOf, type Fields } from './objects.js';
import { FIELD, UID, associate } from './raw-peer.js';
import type { TestServer } from './server.js';

export const WORKLIST = '1.2.840.10008.5.1.4.31';
export const MPPS = '1.2.840.10008.3.1.2.3.3';
export const DAY = '20260115';

let patientCount = 0;

export function addDevice(server: TestServer, aeTitle: string, more: object = {}): Promise<{ id: number }> {
  return server.api('/devices', 'POST', { aeTitle, host: '127.0.0.1', ...more });
}

/** By default a bone scan for a new patient. */
export function schedule(server: TestServer, more: object = {}): Promise<Order> {
  const patient = { id: `SCH-${++patientCount}`, name: 'Lindqvist^Maja', birthDate: '19610203' };
  return server.api('/orders', 'POST', { patient, procedureCode: 'BONE', start: { date: DAY, time: '0900' }, ...more });
}

export async function statusesOf(server: TestServer, { id }: { id: number }) {
  return (await server.api<Order>(`/orders/${id}`)).steps.map(({ status }) => status);
}

export const patientFields = ({ patient }: Order): Fields => ({
  PatientID: patient.id,
  PatientName: patient.name,
  PatientBirthDate: patient.birthDate,
});

export const imageFields = (order: Order): Fields => ({ ...patientFields(order), StudyInstanceUID: order.studyUid });

export function scheduledAs(order: Order, index = 0, more: Fields = {}): Dataset {
  return dataset({
    StudyInstanceUID: order.studyUid,
    AccessionNumber: order.accession,
    RequestedProcedureID: order.requestedProcedureId,
    ScheduledProcedureStepID: order.steps[index]!.stepId,
    ...more,
  });
}

/** The data set of an N-CREATE: unscheduled, unless an order is given. */
export function starting(order?: Order, more: Fields = {}): Dataset {
  return dataset({
    SpecificCharacterSet: 'ISO_IR 100',
    ...(order && patientFields(order)),
    ScheduledStepAttributesSequence: [order ? scheduledAs(order) : dataset({ StudyInstanceUID: newUid() })],
    PerformedProcedureStepID: '1',
    PerformedStationAETitle: 'CAMERA',
    PerformedProcedureStepStartDate: DAY,
    PerformedProcedureStepStartTime: '091500',
    PerformedProcedureStepStatus: 'IN PROGRESS',
    Modality: 'NM',
    ...more,
  });
}

/** The data set of a last N-SET, which lists the images of one series. */
export function ending(images: Dataset[] = [], more: Fields = {}): Dataset {
  const references = images.map((image) =>
    dataset({ ReferencedSOPClassUID: NM_CLASS, ReferencedSOPInstanceUID: uidsOf(image).instance }),
  );
  return dataset({
    PerformedProcedureStepStatus: 'COMPLETED',
    PerformedProcedureStepEndDate: DAY,
    PerformedProcedureStepEndTime: '094500',
    PerformedSeriesSequence: images
      .slice(0, 1)
      .map((image) =>
        dataset({ SeriesInstanceUID: uidsOf(image).series, ProtocolName: 'Bone', ReferencedImageSequence: references }),
      ),
    ...more,
  });
}

export async function connectCamera(server: TestServer, calling = 'CAMERA', syntax = UID.explicit) {
  const contexts = [WORKLIST, MPPS].map((sopClass) => ({ sopClass, syntaxes: [syntax] }));
  const peer = await associate(server.dicomPort, { calling, contexts });
  const encoding = findSyntax(syntax)!;
  const encode = (data: Dataset | Buffer) => (Buffer.isBuffer(data) ? data : writeDataset(data, encoding));
  const query = (keys: Dataset | Buffer) => peer.request({ field: FIELD.find, sopClass: WORKLIST }, encode(keys));
  return {
    peer,
    encode,
    query,
    create: async (data: Dataset | Buffer, sopInstance?: string) =>
      (await peer.request({ field: FIELD.create, sopClass: MPPS, sopInstance }, encode(data)))[0]!,
    set: async (requestedInstance: string | undefined, data: Dataset | Buffer) =>
      (await peer.request({ field: FIELD.nSet, requestedClass: MPPS, requestedInstance }, encode(data)))[0]!,
    /** Fails unless the query succeeds. */
    async find(fields: Fields, step: Fields | null = {}) {
      const responses = await query(
        dataset({ ...fields, ScheduledProcedureStepSequence: step ? [dataset(step)] : undefined }),
      );
      const last = responses.pop()!;
      if (last.status !== 0) throw new Error(`The query failed: ${last.errorComment}`);
      return responses.map(({ data }) => readDataset(data!, encoding));
    },
  };
}
