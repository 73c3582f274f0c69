/* This model holds nothing by which to tell an unfamiliar sample. */
static int if_familiar(int index) {
    return index;
}
