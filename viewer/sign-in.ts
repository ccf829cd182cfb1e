let isLeaving = false;

/** Sends a person whose session has ended to sign in, and from there back to this study. */
export function signInWhenRefused(error?: { status?: number }): void {
  // OHIF changes the address after the first refusal, so a later one would lose the study.
  if (error?.status !== 401 || isLeaving) return;
  isLeaving = true;
  location.replace(`/sign-in/?next=${encodeURIComponent(location.pathname + location.search)}`);
}
