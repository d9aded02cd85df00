import { useEffect, useState } from 'react';
import { Sentence } from './time';

const SHOWN_MILLIS = 6000;
const notices = new EventTarget();

/** Says briefly what a command did, also to a screen reader. */
export function notify(text: string): void {
  notices.dispatchEvent(new CustomEvent('notice', { detail: text }));
}

export function Notices() {
  const [text, setText] = useState('');
  useEffect(() => {
    let timer: number | undefined;
    const show = (event: Event): void => {
      setText((event as CustomEvent<string>).detail);
      clearTimeout(timer);
      timer = setTimeout(() => setText(''), SHOWN_MILLIS);
    };
    notices.addEventListener('notice', show);
    return () => notices.removeEventListener('notice', show);
  }, []);
  return (
    <div role="status" className="notices">
      {text && (
        <p>
          <Sentence text={text} />
        </p>
      )}
    </div>
  );
}
