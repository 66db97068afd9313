#ifndef bragg_rating_h
#define bragg_rating_h

#include <bragg/solver.h>

namespace bragg
{
  /** A model's `Bands`, as bands.csv, rating.csv and diffusion.csv have them. */
  struct Rating
  {
    struct Level
    {
      double insertion_loss_db = 0;
      double error_db          = 0;

      /** For each point, the mean of |p|^2 times the band's share of the spectrum. */
      std::vector<double> squared_pressure;
    };

    /** One set of receivers. A far field has no insertion loss. */
    struct Set
    {
      std::string        name;
      std::vector<Level> bands;
      Level              a_weighted;
    };

    /** After ISO 17497, for one of the independent sources. */
    struct Coefficients
    {
      double scattering      = 0;
      double diffusion       = 0;
      double plate_diffusion = 0;
    };

    /** In hertz. */
    std::vector<double> band_centres;
    std::vector<Set>    sets;

    /** For each band and source, if the model has a `Diffuser`. */
    std::vector<std::vector<Coefficients>> diffuser;

    /** Whether every solve converged, and the errors are within the Accuracy. */
    bool is_accurate = false;
  };

  /**
   * Solves at as many frequencies as the model's bands need. Throws an Error if the result is not
   * accurate, unless that is accepted.
   */
  Rating
  rate(const Model &model, const Solver::AdditionalData &additional_data = {});
} // namespace bragg

#endif
