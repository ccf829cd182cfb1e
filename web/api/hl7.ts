import type { Page } from '../../server/contract/common.js';
import type { Hl7MessageDetail, Hl7MessageQuery, Hl7MessageSummary } from '../../server/contract/hl7.js';
import { query, type Query } from './queries.js';

export const hl7Queries = {
  messages: (params: Hl7MessageQuery): Query<Page<Hl7MessageSummary>> => query(['hl7'], '/hl7/messages', params),
  message: (id: number): Query<Hl7MessageDetail> => query(['hl7'], `/hl7/messages/${id}`),
};
