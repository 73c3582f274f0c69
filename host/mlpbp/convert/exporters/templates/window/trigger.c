/* ---- Movements ----
 *
 * A row moves if any column is further than its threshold from the last row that moved. So the
 * level at rest does not matter, and a slow movement is seen as well as a fast one.
 */

#define GRACE ${grace}u /* so many quiet rows after a move still belong to the movement */
#define PATIENCE ${patience}u /* so many end it */
#define FEWEST ${fewest}u /* moves, or it was only a knock */
#define LONGEST ${longest}u /* rows, beyond which it is unfamiliar */

static const float thresholds[MODEL_COLUMNS] MLPBP_IN_FLASH = {
$thresholds
};
static const uint16_t thresholds_whole[MODEL_COLUMNS] MLPBP_IN_FLASH = {
$thresholds_whole
};

static uint16_t moves; /* in the movement under way, counted up to FEWEST; 0 at rest */
static uint16_t quiet; /* rows since the last move */

/* Whether to gather this row. */
static bool belongs(bool moved) {
    if (rows == 0)
        moves = 0;
    if (moved && moves < FEWEST)
        moves++;
    quiet = moved ? 0 : quiet + 1;
    return moves > 0 && quiet <= GRACE && rows <= LONGEST;
}

static int answer(void) {
    if (rows == 0 || quiet < PATIENCE)
        return MODEL_WAITING;
    if (moves == FEWEST && rows <= LONGEST)
        return model_window_answer(model_features());
    model_restart();
    return moves == FEWEST ? MODEL_UNFAMILIAR : MODEL_WAITING;
}
