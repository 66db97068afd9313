#ifndef bragg_run_output_insertion_loss_plot_h
#define bragg_run_output_insertion_loss_plot_h

#include <string>
#include <vector>

namespace bragg::internal::output
{
  struct InsertionLossCurve
  {
    std::string name;

    /** One for each frequency. Values that are not finite leave a gap. */
    std::vector<double> decibels;
  };

  /** An SVG picture. Frequencies that did not converge get a cross beside the lines. */
  std::string
  insertion_loss_plot(const std::vector<double>             &frequencies,
                      const std::vector<bool>               &converged,
                      const std::vector<InsertionLossCurve> &curves,
                      const std::vector<double>             &errors = {});
} // namespace bragg::internal::output

#endif
