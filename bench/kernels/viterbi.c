// The likeliest path to each state of a hidden Markov model, and where it came from.
void kernel(int steps, int states, const float move[states][states], const float emit[steps][states],
            float score[steps][states], int from[steps][states]) {
  for (int t = 1; t < steps; t++)
    for (int s = 0; s < states; s++) {
      float best = -1e30f;
      int origin = 0;
      for (int p = 0; p < states; p++) {
        float candidate = score[t - 1][p] + move[p][s];
        if (candidate > best) {
          best = candidate;
          origin = p;
        }
      }
      score[t][s] = best + emit[t][s];
      from[t][s] = origin;
    }
}
