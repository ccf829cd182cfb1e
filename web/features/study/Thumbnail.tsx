import { IconFileText, IconPhotoOff } from '@tabler/icons-react';
import { useState, type ReactElement } from 'react';
import classes from './study.module.css';

export function Thumbnail({ url }: { url: string | null }): ReactElement {
  const [failedUrl, setFailedUrl] = useState<string>();
  const Placeholder = url ? IconPhotoOff : IconFileText;
  return (
    <span className={classes.thumbnail}>
      {url && url !== failedUrl ? (
        <img src={url} alt="" loading="lazy" draggable={false} onError={() => setFailedUrl(url)} />
      ) : (
        <Placeholder size={26} stroke={1.2} />
      )}
    </span>
  );
}
