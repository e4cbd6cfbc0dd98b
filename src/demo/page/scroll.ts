const NEAR_END_PX = 40;

/** Keeps the end of `content` in view as it grows, unless the reader has scrolled up. Returns a jump to the end. */
export function followEnd(scroller: HTMLElement, content: HTMLElement): () => void {
  let isFollowing = true;
  let lastTop = 0;
  const jump = (): void => {
    isFollowing = true;
    scroller.scrollTop = scroller.scrollHeight;
    lastTop = scroller.scrollTop;
  };
  scroller.addEventListener('scroll', () => {
    const isNearEnd = scroller.scrollHeight - scroller.scrollTop - scroller.clientHeight < NEAR_END_PX;
    // Growth also moves the end away; only scrolling up means that the reader has left it.
    if (isNearEnd || scroller.scrollTop < lastTop) isFollowing = isNearEnd;
    lastTop = scroller.scrollTop;
  });
  const observer = new ResizeObserver(() => {
    if (isFollowing) jump();
  });
  observer.observe(content);
  observer.observe(scroller);
  return jump;
}
