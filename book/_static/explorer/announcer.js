// Tells a screen reader what a picture now shows.
"use strict";

/** A function that puts words into `status`, once a slider has come to rest. */
function announcer(status) {
  const ANNOUNCE_AFTER_MS = 400;
  let timer;
  return (words) => {
    clearTimeout(timer);
    timer = setTimeout(() => (status.textContent = words), ANNOUNCE_AFTER_MS);
  };
}
