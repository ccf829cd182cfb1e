import { useRouter } from 'next/navigation';
import type { StudySummary } from '../../../server/contract/archive.js';
import type { Page } from '../../../server/contract/common.js';
import { get } from '../../api/request.js';
import { notifyError } from '../../ui/notify.js';
import { studyHref } from '../studies/links.js';

/** A correction can join the open study to another with its UID. The function that this gives goes there if it has. */
export function useFollowStudy(study: StudySummary | undefined): () => Promise<void> {
  const router = useRouter();
  return async () => {
    if (!study) return;
    // The correction is made by now, so a failure here must not read as its refusal.
    const found = await get<Page<StudySummary>>('/studies', { text: study.uid }).catch(notifyError);
    const twins = found?.items.filter(({ uid }) => uid === study.uid) ?? [];
    if (!twins[0] || twins.some(({ id }) => id === study.id)) return;
    router.replace(twins.length === 1 ? studyHref(twins[0].id) : `/?text=${encodeURIComponent(study.uid)}`);
  };
}
