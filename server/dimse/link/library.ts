/** dcmjs-dimse, typed as it really behaves: its own typings are partly wrong, and leave out the hooks that we need. */
import type { Socket } from 'node:net';
import dcmjsDimse from 'dcmjs-dimse';

export interface LibraryContext {
  getAbstractSyntaxUid(): string;
  getTransferSyntaxUids(): string[];
  addTransferSyntaxUid(uid: string): void;
  getResult(): number;
  setResult(result: number, syntax?: string): void;
  getUserRole(): boolean | undefined;
  getProviderRole(): boolean | undefined;
  setUserRole(role: boolean | undefined): void;
  setProviderRole(role: boolean | undefined): void;
}

export interface LibraryAssociation {
  getCallingAeTitle(): string;
  getCalledAeTitle(): string;
  getMaxPduLength(): number;
  setMaxPduLength(length: number): void;
  getImplementationVersion(): string;
  setImplementationVersion(name: string): void;
  getImplementationClassUid(): string;
  setNegotiateAsyncOps(negotiate: boolean): void;
  getPresentationContexts(): { id: number; context: LibraryContext }[];
  addPresentationContext(sopClass: string, id: number): number;
}

export interface LibraryScp {
  _processPdu(pdu: Buffer): Promise<void>;
  sendAssociationRequest(association: LibraryAssociation): void;
  sendAssociationAccept(): void;
  sendAssociationReject(result: number, source: number, reason: number): void;
  sendAssociationReleaseRequest(): void;
  sendAssociationReleaseResponse(): void;
  sendAbort(source: number, reason: number): void;
}

interface Library {
  Scp: new (socket: Socket) => LibraryScp;
  association: {
    Association: new (callingTitle: string, calledTitle: string) => LibraryAssociation;
    PresentationContext: new (id: number, sopClass: string) => LibraryContext;
  };
  Implementation: {
    setImplementationClassUid(uid: string): void;
    setImplementationVersion(name: string): void;
    setMaxPduLength(length: number): void;
  };
  log: { disableAll(persist: boolean): void };
}

// Only the default import works from an ES module.
export const library = dcmjsDimse as unknown as Library;
