#ifndef bragg_operators_machine_rates_h
#define bragg_operators_machine_rates_h

/**
 * The rates behind every predicted time. They are those of a nominal machine with two cores,
 * whatever the real one is, so that the same input leads to the same method everywhere.
 */
namespace bragg::internal::machine
{
  /** In double precision. Single precision doubles them. */
  constexpr double flops_per_second               = 70e9;
  constexpr double factorization_flops_per_second = 50e9;

  constexpr double bytes_per_second         = 15e9;
  constexpr double kernel_values_per_second = 3e8;

  /** In a Fourier transform over the lattice. */
  constexpr double seconds_per_transformed_number = 1e-8;

  /** To set up a tree's expansions of its leaves, and its translations. */
  constexpr double seconds_per_leaf_entry    = 3e-9;
  constexpr double seconds_per_coaxial_entry = 15e-9;

  /** For the receivers: an expansion at one point, and a translation that is used once. */
  constexpr double seconds_per_evaluated_point            = 8e-9;
  constexpr double seconds_per_evaluated_wave             = 0.3e-9;
  constexpr double seconds_per_translation                = 4e-6;
  constexpr double seconds_per_computed_translation_entry = 30e-9;
  constexpr double seconds_per_turned_entry               = 2e-9;

  /** Work that is counted in values of the kernel. */
  constexpr double kernel_values_per_weighted_value = 0.03;
  constexpr double kernel_values_per_singular_point = 80;
  constexpr double kernel_values_per_factor_entry   = 5;

  /** Gathering a neighbour's entry takes as long as this many of its multiplications. */
  constexpr double products_per_gathered_entry = 20;

  /** To fit a skeleton, for each rank^3 and for each rank^2 and unknown of the cell. */
  constexpr double skeleton_flops_per_rank    = 250;
  constexpr double skeleton_flops_per_unknown = 60;

  /** What a tree integrates for each unknown, at best and typically, and for a neighbouring cell.
   */
  constexpr double fewest_tree_entries_per_row    = 500;
  constexpr double tree_entries_per_row           = 1500;
  constexpr double tree_entries_per_neighbour_row = 300;

  /** Over an impedance ground: how much longer an entry takes, and what fmm stores besides. */
  constexpr double ground_wave_slowdown        = 2.5;
  constexpr double ground_wave_entries_per_row = 1500;

  /** Iterations with a typical preconditioner, that for posts, and an exact one. */
  constexpr double typical_iterations            = 30;
  constexpr double iterations_with_bloch_waves   = 12;
  constexpr double iterations_with_exact_inverse = 3;

  /** Without their preconditioner, more posts than this take more iterations. */
  constexpr double posts_with_typical_iterations = 20;

  /** A factorization for a lattice may take this long, and as much again for these unknowns. */
  constexpr double affordable_factorization_seconds = 1;
  constexpr double unknowns_per_affordable_second   = 1e4;

  /** A plan this quick is not worth improving on. */
  constexpr double negligible_seconds = 0.05;
} // namespace bragg::internal::machine

#endif
