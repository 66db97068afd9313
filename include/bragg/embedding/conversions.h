#ifndef bragg_embedding_conversions_h
#define bragg_embedding_conversions_h

#include <bragg/input/entry_values.h>
#include <bragg/model/receivers.h>
#include <bragg/parameters.h>

#include <string>

/** From the public types to the layers'. Each throws an Error for a value that cannot be used. */
namespace bragg::internal
{
  /** @p name says what the vector is, for the message. */
  Vector3
  checked_vector(const dealii::Tensor<1, 3> &vector, const std::string &name);

  Vector3
  checked_direction(const dealii::Tensor<1, 3> &vector, const std::string &name);

  Complex
  checked_number(Complex value, const std::string &name);

  Lattice
  checked_lattice(const bragg::Lattice &lattice);

  std::optional<Ground>
  checked_ground(const std::optional<bragg::Ground> &ground);

  OperatorSettings
  checked_operator_settings(const Settings &settings);

  /** Positions or directions of a host, with those marked at which there is no field. */
  ReceiverSet
  checked_receivers(const std::vector<dealii::Point<3>> &points, const ModelData &model);

  ReceiverSet
  checked_receivers(const std::vector<dealii::Tensor<1, 3>> &directions, const ModelData &model);

  /** A problem that still lacks its discretization and its surfaces. */
  Problem
  checked_problem(const Settings &settings, double frequency);
} // namespace bragg::internal

#endif
