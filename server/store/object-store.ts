/** Where objects' bytes live. Keys are paths with forward slashes that we make ourselves; a stored object never changes. */
export interface ObjectStore {
  /** Starts an object. It has no key, and no reader can see it, until it is committed. */
  begin(): Promise<PendingObject>;
  /** Fails with `not-found` if there is no such object. */
  open(key: string): Promise<ObjectReader>;
  remove(key: string): Promise<void>;
  /** Fails if objects cannot be written now. */
  check(): Promise<void>;
}

export interface PendingObject {
  write(chunks: readonly Buffer[]): Promise<void>;
  /** Resolves once the object, under this key, would survive a power cut. */
  commit(key: string): Promise<void>;
  discard(): Promise<void>;
}

export interface ObjectReader {
  /** Exactly `length` bytes, or a failure. */
  read(offset: number, length: number): Promise<Buffer>;
  close(): Promise<void>;
}
