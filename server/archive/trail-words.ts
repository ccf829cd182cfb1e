/** How the audit trail begins the entry for a replaced object. Retention looks for it, so old entries depend on it. */
export const NEW_VERSION = 'New version of instance';
